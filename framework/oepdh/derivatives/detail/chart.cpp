#include "oepdh/derivatives/detail/chart.hpp"

#include <algorithm>

#include "oepdh/derivatives/detail/rigid_motions.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh::detail {
namespace {

/// x with A x = b, for a square A that may be nearly singular.
Vector solved(const Matrix& a, const Vector& b) {
  const Matrix root = orthonormalise(product_tn(a, a), 1e-10);
  return product(root, product_tn(root, product_tn(a, b)));
}

}  // namespace

double longest_of_atoms(const Vector& vector) {
  return vector.reshaped(3, vector.size() / 3).colwise().norm().maxCoeff();
}

Chart::Chart(const GeometrySpace& space, const Vector& centre)
    : space_(space),
      centre_(centre),
      coordinates_(InternalCoordinates(space.molecule, centre).all()) {
  const Matrix motions =
      internal_motions(centre.reshaped(3, centre.size() / 3).transpose(),
                       Vector::Ones(centre.size() / 3), space.rotates_freely, 1e-4);
  const Matrix derivatives = product(derivatives_of(coordinates_, centre), motions);
  const Matrix frame = orthonormalise(product_tn(derivatives, derivatives), 0);
  combinations_ = product(derivatives, frame);
  tangents_ = product(motions, frame);

  Matrix free = Matrix::Identity(frame.cols(), frame.cols());
  if (!space.frozen.empty()) {
    // The frozen coordinates may depend on each other, as the three parts of a bend do.
    const Matrix rows = product(derivatives_of(space.frozen, centre), motions);
    const Matrix independent = orthonormalise(gram(rows), 1e-5);
    const Matrix held = product_tn(independent, product(rows, frame));
    const Matrix root = orthonormalise(gram(held), 0);
    const Matrix span = product_tn(held, root);
    normals_ = product_nt(product_nt(span, root), independent);
    free = orthonormalise(free - gram(span), 0.5);
  }
  free_ = free.cols() == 0
              ? free
              : product(free, orthonormalise(gram(product(tangents_, free).transpose()), 0));
}

Vector Chart::place(const Vector& geometry) const {
  return product_tn(combinations_, changes_of(coordinates_, geometry));
}

Vector Chart::gradient(const VisitedGeometry& point, const VisitedGeometry& centre) const {
  Vector cartesian = point.gradient;
  if (!space_.frozen.empty()) {
    const Vector multipliers = product_tn(normals_, product_tn(tangents_, centre.gradient));
    cartesian -= product_tn(derivatives_of(space_.frozen, point.geometry), multipliers);
  }
  return solved(jacobian(point.geometry).transpose(), product_tn(tangents_, cartesian));
}

double Chart::largest_force(const Vector& gradient) const {
  const Matrix motions = product(tangents_, free_);
  return longest_of_atoms(product(motions, product_tn(motions, gradient)));
}

Vector Chart::geometry_at(const Vector& y) const {
  const Vector straight = product(tangents_, y);
  Vector geometry = centre_ + straight;
  for (int round = 0; round < 20; ++round) {
    const Vector change = product(tangents_, solved(jacobian(geometry), y - place(geometry)));
    geometry += change;
    if (longest_of_atoms(geometry - centre_) > 2 * longest_of_atoms(straight)) break;
    if (change.norm() < 1e-8) return geometry;
  }
  return centre_ + straight;
}

Vector Chart::way_to_frozen() const {
  return -product(normals_, changes_of(space_.frozen, centre_));
}

Matrix Chart::jacobian(const Vector& geometry) const {
  return product(product_tn(combinations_, derivatives_of(coordinates_, geometry)), tangents_);
}

Vector with_frozen_values(const GeometrySpace& space, Vector geometry) {
  constexpr int most_rounds = 300;
  for (int round = 0; round < most_rounds; ++round) {
    if (changes_of(space.frozen, geometry).isZero(1e-8)) return geometry;
    const Chart chart(space, geometry);
    const Vector y = chart.way_to_frozen();
    const double move = longest_of_atoms(product(chart.tangents(), y));
    geometry = chart.geometry_at(std::min(1.0, numerics.geometry.first_reach / move) * y);
  }
  throw InputError(
      "--freeze: no geometry was found with all of these values; see that they fit together, or "
      "start nearer to them");
}

}  // namespace oepdh::detail
