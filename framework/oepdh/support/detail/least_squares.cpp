#include "oepdh/support/detail/least_squares.hpp"

#include <algorithm>
#include <cmath>

#include "oepdh/support/linear_algebra.hpp"

// Eigen's Levenberg–Marquardt has no bounds.
namespace oepdh::detail {
namespace {

constexpr double slope_displacement = 1e-6;
constexpr double least_move = 1e-9;
constexpr int most_trial_steps = 200;

/// −(JᵀJ + damping)⁻¹ Jᵀr, without the flat directions.
Vector damped_step(const Matrix& jacobian, const Vector& residuals, double damping,
                   double least_slope) {
  const auto normal = diagonalise(product_tn(jacobian, jacobian));
  Vector along = normal.vectors.transpose() * (jacobian.transpose() * residuals);
  for (Index k = 0; k < along.size(); ++k) {
    const double curvature = normal.values[k];
    along[k] = curvature > least_slope * least_slope ? along[k] / (curvature + damping) : 0;
  }
  return -normal.vectors * along;
}

/// The same with the variables held that stand on a bound and would cross it.
Vector step_inside(Matrix jacobian, const Vector& residuals, const Vector& point, const Box& box,
                   double damping, double least_slope) {
  const auto hold_leaving = [&](const Vector& direction) {
    bool held = false;
    for (Index k = 0; k < point.size(); ++k) {
      const bool leaves = direction[k] < 0 ? point[k] <= box.lower[k] : point[k] >= box.upper[k];
      if (!leaves || jacobian.col(k).isZero(0)) continue;
      jacobian.col(k).setZero();
      held = true;
    }
    return held;
  };
  hold_leaving(-jacobian.transpose() * residuals);
  Vector step;
  do {
    step = damped_step(jacobian, residuals, damping, least_slope);
  } while (hold_leaving(step));
  return step;
}

}  // namespace

Matrix residual_jacobian(const Residuals& residuals, const Vector& point) {
  const Vector here = residuals(point).value();
  Matrix jacobian = Matrix::Zero(here.size(), point.size());
  for (Index k = 0; k < point.size(); ++k) {
    for (const double step : {slope_displacement, -slope_displacement}) {
      const std::optional<Vector> there = residuals(point + step * Vector::Unit(point.size(), k));
      if (!there) continue;
      jacobian.col(k) = (*there - here) / step;
      break;
    }
  }
  return jacobian;
}

Vector least_squares(const Residuals& residuals, Vector start, const Box& box, double least_slope) {
  Vector point = std::move(start);
  Vector here = residuals(point).value();
  Matrix jacobian = residual_jacobian(residuals, point);
  double damping = 0;
  for (int trial = 0; trial < most_trial_steps; ++trial) {
    const Vector step = step_inside(jacobian, here, point, box, damping, least_slope);
    const Vector next = (point + step).cwiseMax(box.lower).cwiseMin(box.upper);
    if ((next - point).cwiseAbs().maxCoeff() < least_move) break;
    const std::optional<Vector> there = residuals(next);
    if (!there || there->squaredNorm() >= here.squaredNorm()) {
      damping = std::max(10 * damping, 1e-8 * jacobian.squaredNorm());
      continue;
    }
    const bool settled = there->squaredNorm() > (1 - 1e-10) * here.squaredNorm();
    point = next;
    here = *there;
    if (settled) break;
    jacobian = residual_jacobian(residuals, point);
    damping /= 10;
  }
  return point;
}

static Matrix covariance(const Matrix& jacobian, double noise) {
  const auto normal = diagonalise(product_tn(jacobian, jacobian));
  const double floor = 1e-14 * std::max(normal.values.maxCoeff(), noise * noise);
  return gram(noise * normal.vectors *
              normal.values.cwiseMax(floor).cwiseInverse().cwiseSqrt().asDiagonal());
}

Vector standard_errors(const Matrix& jacobian, double noise) {
  return covariance(jacobian, noise).diagonal().cwiseSqrt();
}

Matrix error_correlations(const Matrix& jacobian, double noise) {
  const Vector scales = standard_errors(jacobian, noise).cwiseInverse();
  return scales.asDiagonal() * covariance(jacobian, noise) * scales.asDiagonal();
}

}  // namespace oepdh::detail
