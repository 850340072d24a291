#include "oepdh/analysis/detail/wu_yang.hpp"

#include <cmath>
#include <limits>

#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh::detail {

WuYang::WuYang(const OepModel& model, const System& system, Problem problem, const Vector& start)
    : model_(&model),
      system_(&system),
      basis_(&model.expander(system)),
      problem_(std::move(problem)),
      current_(evaluate(start)) {}

WuYang::Trial WuYang::evaluate(const Vector& coefficients) const {
  const Matrix& frame = system_->orthonormal_basis();
  const Spectrum levels =
      diagonalise(transform(problem_.fixed + basis_->matrix(coefficients), frame));
  Orbitals orbitals{product(frame, levels.vectors), levels.values, problem_.occupations};
  const Matrix density = orbitals.density();
  Vector gradient = basis_->project(density - problem_.target);
  const double value = inner(density, problem_.fixed) + coefficients.dot(gradient);
  return {coefficients, std::move(orbitals), value, std::move(gradient)};
}

Iteration WuYang::step() {
  constexpr double no_gap = std::numeric_limits<double>::infinity();
  const Orbitals& orbitals = current_.orbitals;
  if (orbitals.occupied_count() == 0 || orbitals.virtual_count() == 0) {
    return {.energy = current_.value, .gap = no_gap};
  }
  const double gap = -orbitals.energy_differences().maxCoeff();
  if (gap < degeneracy_tolerance) {
    throw ConvergenceError(ConvergenceError::Cause::unstable, history_.steps(),
                           "the Kohn-Sham gap closed: no single determinant has this density. Give "
                           "a symmetry-broken density, or a stronger regularizer");
  }
  Response response = make_response(*basis_, orbitals);
  const Vector& c = current_.coefficients;
  response.right_hand_side = product(response.matrix, c) - current_.gradient;
  const Matrix inverse = history_.invert(*model_, *system_, response);
  const Vector direction = product(inverse, response.right_hand_side) - c;
  const double slope = direction.dot(current_.gradient);
  const double curvature = inner(direction, product(response.matrix, direction));

  // A regularized step need not raise W. It is trusted as far as W follows its quadratic model.
  for (double t = 1;; t /= 2) {
    Trial trial = evaluate(c + t * direction);
    const double bend = 0.5 * t * t * curvature;
    const double surprise = trial.value - current_.value - t * slope - bend;
    if (std::abs(surprise) < 0.5 * std::abs(bend) + 1e-9 || t < 1e-6) {
      const double moved = (trial.orbitals.density() - orbitals.density()).cwiseAbs().maxCoeff();
      current_ = std::move(trial);
      return {.energy = current_.value,
              .density_change = moved / t,
              .residual = std::sqrt(std::abs(curvature)),
              .gap = gap};
    }
  }
}

}  // namespace oepdh::detail
