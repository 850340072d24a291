#include "oepdh/derivatives/detail/geometry_step.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "oepdh/scf/detail/filling.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh::detail {
namespace {

/// Updates it by each step from the point `first` on, and the change of the gradient along it.
void learn_from_path(const Chart& chart, const std::vector<VisitedGeometry>& path,
                     std::size_t first, const VisitedGeometry& centre, Matrix& hessian,
                     void (*update)(Matrix& hessian, const Vector& step, Vector change)) {
  Vector place;
  Vector gradient;
  for (std::size_t k = first; k < path.size(); ++k) {
    const Vector last_place = std::exchange(place, chart.place(path[k].geometry));
    const Vector last_gradient = std::exchange(gradient, chart.gradient(path[k], centre));
    if (k > first) update(hessian, place - last_place, gradient - last_gradient);
  }
}

/// BFGS with Powell's damping, which keeps it positive definite.
void update_by_bfgs(Matrix& hessian, const Vector& step, Vector change) {
  const Vector expected = product(hessian, step);
  const double curvature = step.dot(expected);
  if (curvature < 1e-14) return;
  if (const double found = step.dot(change); found < 0.2 * curvature) {
    const double share = 0.8 * curvature / (curvature - found);
    change = share * change + (1 - share) * expected;
  }
  hessian += gram(change) / step.dot(change) - gram(expected) / curvature;
}

/// J. M. Bofill, J. Comput. Chem. 15, 1 (1994): a mix of the rank-one update and Powell's, which
/// lets a curvature be negative.
void update_by_bofill(Matrix& hessian, const Vector& step, Vector change) {
  change -= product(hessian, step);
  const double length = step.squaredNorm();
  if (length * change.squaredNorm() < 1e-28) return;
  const double overlap = change.dot(step);
  const double share = overlap * overlap / (length * change.squaredNorm());
  hessian += overlap / (length * change.squaredNorm()) * gram(change) +
             (1 - share) / length *
                 (2 * symmetric_part(product_nt(change, step)) - overlap / length * gram(step));
}

Matrix learnt_hessian(const Chart& chart, const std::vector<VisitedGeometry>& path,
                      const VisitedGeometry& centre) {
  std::size_t first =
      path.size() - std::min<std::size_t>(path.size(), numerics.geometry.most_remembered);
  for (std::size_t k = first; k + 2 < path.size(); ++k) {
    if (longest_of_atoms(path[k].geometry - centre.geometry) > numerics.geometry.memory_range)
      first = k + 1;
  }
  Matrix hessian = Matrix::Identity(chart.tangents().cols(), chart.tangents().cols());
  learn_from_path(chart, path, first, centre, hessian, update_by_bfgs);
  return hessian;
}

/// The model's in any direction that the probes leave out.
Matrix probed_hessian(const Chart& chart, const std::vector<VisitedGeometry>& path,
                      const HessianProbes& probes) {
  const Vector place = chart.place(path.at(probes.centre).geometry);
  const Vector gradient = chart.gradient(path[probes.centre], path.back());
  Matrix steps(place.size(), probes.points.size());
  Matrix errors = steps;
  for (Index k = 0; const VisitedGeometry& point : probes.points) {
    const Vector step = chart.place(point.geometry) - place;
    steps.col(k) = step.normalized();
    errors.col(k++) = (chart.gradient(point, path.back()) - gradient - step) / step.norm();
  }
  const Matrix root = orthonormalise(product_tn(steps, steps), 1e-3);
  const Matrix span = product(steps, root);
  const Matrix images = product(errors, root);
  Matrix hessian = Matrix::Identity(place.size(), place.size()) +
                   2 * symmetric_part(product_nt(images, span)) -
                   back_transform(symmetric_part(product_tn(span, images)), span);
  learn_from_path(chart, path, probes.centre, path.back(), hessian, update_by_bofill);
  return hessian;
}

/// The point to step from, and the reach. A step uphill halves that, and a steep one is taken back.
std::pair<std::size_t, double> replay(const std::vector<VisitedGeometry>& path, double noise) {
  std::size_t base = 0;
  double reach = numerics.geometry.first_reach;
  for (std::size_t k = 1; k < path.size(); ++k) {
    const double move = longest_of_atoms(path[k].geometry - path[base].geometry);
    const double rise = path[k].energy - path[base].energy;
    reach = rise > noise ? move / 2 : std::max(reach, 1.5 * move);
    // At the narrowest reach a rise is a jump, such as a change of state, and no overshoot.
    if (rise < 100 * noise || reach < numerics.geometry.narrowest_reach) base = k;
    reach = std::clamp(reach, numerics.geometry.narrowest_reach, numerics.geometry.widest_reach);
  }
  return {base, reach};
}

/// No energy tells a good step towards a saddle point. One that doubles the force was too long.
double reach_towards_saddle(const GeometrySpace& space, const std::vector<VisitedGeometry>& path) {
  const double widest = numerics.geometry.saddle_reach;
  double reach = widest;
  double last_force = HUGE_VAL;
  for (std::size_t k = path.size() - std::min<std::size_t>(path.size(), 5); k < path.size(); ++k) {
    const double force = Chart(space, path[k].geometry).largest_force(path[k].gradient);
    reach = force > 2 * last_force ? longest_of_atoms(path[k].geometry - path[k - 1].geometry) / 2
                                   : 1.5 * reach;
    reach = std::clamp(reach, widest / 8, widest);
    last_force = force;
  }
  return reach;
}

/// The Hessian's modes among the free directions, in y, and each of Cartesian length 1.
Spectrum free_modes(const Chart& chart, const Matrix& hessian) {
  const Spectrum spectrum = diagonalise(transform(hessian, chart.free_directions()));
  return {spectrum.values, product(chart.free_directions(), spectrum.vectors)};
}

/// Along each mode, −g / (|curvature| + shift). The least shift that keeps the step within reach
/// holds the soft modes back first.
Vector restricted_step(const Chart& chart, const Spectrum& modes, const Vector& gradients,
                       double reach) {
  for (double shift = 1e-12;; shift = std::max(1e-5, 1.3 * shift)) {
    const Vector lengths = -gradients.array() / (modes.values.array().abs() + shift);
    Vector y = product(modes.vectors, lengths);
    if (!(longest_of_atoms(product(chart.tangents(), y)) > reach)) return y;
  }
}

}  // namespace

GeometryStep step_to_minimum(const GeometrySpace& space, const std::vector<VisitedGeometry>& path,
                             double noise) {
  const VisitedGeometry& last = path.back();
  if (space.molecule.atoms.size() == 1) return {last.geometry};
  const auto [base, reach] = replay(path, noise);
  const Chart chart(space, path[base].geometry);
  if (chart.free_directions().cols() == 0) return {last.geometry};
  const Spectrum modes = free_modes(chart, learnt_hessian(chart, path, path[base]));
  const Vector gradients = product_tn(modes.vectors, chart.gradient(path[base], path[base]));
  const Vector geometry =
      with_frozen_values(space, chart.geometry_at(restricted_step(chart, modes, gradients, reach)));
  return {geometry, chart.largest_force(last.gradient), longest_of_atoms(geometry - last.geometry)};
}

Vector without_symmetry(const GeometrySpace& space, const Vector& geometry) {
  constexpr double strain = 0.01;  // In y, so that each motion gets about 5e-5 Eh.
  constexpr double longest = 0.1;  // In bohr, for the softest.
  if (space.molecule.atoms.size() == 1) return geometry;
  const Chart chart(space, geometry);
  Vector y = Vector::Zero(chart.tangents().cols());
  // An eigenvector's sign differs between builds, and the path must not.
  const Matrix& directions = chart.free_directions();
  const Vector signs = standard_signs(chart.tangents() * directions);
  for (Index k = 0; k < signs.size(); ++k)
    y += signs[k] * std::min(strain / directions.col(k).norm(), longest) * directions.col(k);
  return y.isZero(0) ? geometry : with_frozen_values(space, chart.geometry_at(y));
}

std::vector<Vector> probe_geometries(const GeometrySpace& space, const Vector& centre) {
  if (space.molecule.atoms.size() == 1) return {};
  const Chart chart(space, centre);
  std::vector<Vector> geometries;
  for (const auto direction : chart.free_directions().colwise())
    geometries.push_back(chart.geometry_at(numerics.geometry.probe_step * direction));
  return geometries;
}

GeometryStep step_to_saddle(const GeometrySpace& space, const std::vector<VisitedGeometry>& path,
                            const HessianProbes& probes) {
  const VisitedGeometry& last = path.back();
  if (probes.points.empty()) return {last.geometry};
  const Chart chart(space, last.geometry);
  const Spectrum modes = free_modes(chart, probed_hessian(chart, path, probes));
  const auto downhill = (modes.values.array() < -numerics.geometry.flat_curvature).count();
  Vector gradients = product_tn(modes.vectors, chart.gradient(last, last));
  gradients[0] = -gradients[0];
  const double reach = reach_towards_saddle(space, path);
  Vector y = restricted_step(chart, modes, gradients, reach);
  // By symmetry there may be no force to lead off a saddle point of higher order.
  const bool is_stuck =
      longest_of_atoms(product(chart.tangents(), y)) < numerics.geometry.probe_step;
  if (downhill > 1 && is_stuck && probes.centre + 1 == path.size())
    y -= std::copysign(numerics.geometry.saddle_reach, gradients[1]) * modes.vectors.col(1);
  const Vector geometry = with_frozen_values(space, chart.geometry_at(y));
  return {geometry, chart.largest_force(last.gradient), longest_of_atoms(geometry - last.geometry),
          static_cast<int>(downhill)};
}

}  // namespace oepdh::detail
