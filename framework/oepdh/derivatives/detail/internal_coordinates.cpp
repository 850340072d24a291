#include "oepdh/derivatives/detail/internal_coordinates.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "oepdh/system/elements.hpp"

namespace oepdh::detail {
namespace {

using Eigen::Vector3d;
using std::numbers::pi;

// Force constants of single bonds, in hartree and bohr or radians.
constexpr double stretch_constant = 0.4;
constexpr double bend_constant = 0.13;
constexpr double torsion_constant = 0.004;
constexpr double pyramid_constant = 0.02;
constexpr double contact_constant = 5e-4;  ///< Of any two atoms within `contact_range`.
constexpr double place_constant = 1e-4;

constexpr double bonding_decay = 1.9;  ///< Per bohr beyond the sum of the covalent radii.
constexpr double contact_range = 7;
constexpr double least_constant = 3e-5;
constexpr double least_bonding = 2e-3;
/// Within this of 0 or 180°, in radians, an angle is straight.
constexpr double straight_margin = 0.3;

}  // namespace

double InternalCoordinate::value(const Vector& geometry) const {
  const auto at = [&](int k) -> Vector3d { return geometry.segment<3>(3 * atoms[k]); };
  const auto arm = [&](int k) -> Vector3d { return (at(k) - at(1)).normalized(); };
  switch (kind) {
    case Kind::place:
      return at(0)[axis];
    case Kind::distance:
      return (at(0) - at(1)).norm();
    case Kind::angle:
      return std::atan2(arm(0).cross(arm(2)).norm(), arm(0).dot(arm(2)));
    case Kind::bend:
      return (arm(0) + arm(2))[axis];
    case Kind::pyramid:
      return arm(0).cross(arm(2)).dot(arm(3));
    default:
      const Vector3d near = arm(2).cross(at(0) - at(1));
      const Vector3d far = arm(2).cross(at(3) - at(2));
      return std::atan2(near.cross(far).dot(arm(2)), near.dot(far));
  }
}

double InternalCoordinate::change(const Vector& geometry, double from) const {
  const double difference = value(geometry) - from;
  return scale * (kind == Kind::torsion ? std::remainder(difference, 2 * pi) : difference);
}

InternalCoordinates::InternalCoordinates(const Molecule& molecule, const Vector& geometry)
    : geometry_(geometry),
      bonding_(Matrix::Zero(geometry.size() / 3, geometry.size() / 3)),
      neighbours_(molecule.atoms.size()) {
  const Index count = bonding_.rows();
  for (Index i = 0; i < count; ++i) {
    for (Index axis = 0; axis < 3; ++axis) add({Kind::place, {i}, axis}, place_constant);
    for (Index j = 0; j < i; ++j) {
      const Coordinate pair{Kind::distance, {i, j}};
      const double r = pair.value(geometry);
      const double bond = covalent_radius(molecule.atoms[i].atomic_number) +
                          covalent_radius(molecule.atoms[j].atomic_number);
      const double bonding = std::min(5.0, std::exp(bonding_decay * (bond - r)));
      add(pair, stretch_constant * bonding +
                    contact_constant * std::min(1.0, std::pow(contact_range / r, 8)));
      if (bonding < least_bonding) continue;
      // A short bond is stiffer, and its angles hardly so.
      bonding_(i, j) = bonding_(j, i) = bonding > 1 ? std::sqrt(bonding) : bonding;
      neighbours_[i].push_back(j);
      neighbours_[j].push_back(i);
    }
  }
  for (Index j = 0; j < count; ++j) {
    add_angles(j);
    for (const Index k : neighbours_[j]) {
      if (k < j) add_torsions(j, k);
    }
  }
}

void InternalCoordinates::add(Coordinate coordinate, double constant) {
  if (constant < least_constant) return;
  coordinate.scale = std::sqrt(constant);
  coordinate.origin = coordinate.value(geometry_);
  coordinates_.push_back(std::move(coordinate));
}

double InternalCoordinates::angle(Index i, Index j, Index k) const {
  return Coordinate{Kind::angle, {i, j, k}}.value(geometry_);
}

void InternalCoordinates::add_angles(Index centre) {
  const std::vector<Index>& near = neighbours_[centre];
  for (auto i = near.begin(); i != near.end(); ++i) {
    for (auto k = near.begin(); k != i; ++k) {
      const double both = bonding_(*i, centre) * bonding_(*k, centre);
      const double theta = angle(*i, centre, *k);
      if (theta > pi - straight_margin) {
        for (Index axis = 0; axis < 3; ++axis)
          add({Kind::bend, {*i, centre, *k}, axis}, 0.4 * bend_constant * both);
      } else if (theta > straight_margin) {
        add({Kind::angle, {*i, centre, *k}}, bend_constant * both);
      }
      for (auto l = near.begin(); l != k; ++l)
        add({Kind::pyramid, {*i, centre, *k, *l}}, pyramid_constant * both * bonding_(*l, centre));
    }
  }
}

void InternalCoordinates::add_torsions(Index j, Index k) {
  for (const Index i : neighbours_[j]) {
    for (const Index l : neighbours_[k]) {
      if (i == k || l == j || i == l) continue;
      const double near = std::sin(angle(i, j, k));
      const double far = std::sin(angle(j, k, l));
      if (std::min(near, far) < straight_margin) continue;
      add({Kind::torsion, {i, j, k, l}}, torsion_constant * bonding_(i, j) * bonding_(k, l) *
                                             bonding_(j, k) * std::pow(near * far, 2) *
                                             std::pow(std::max(1.0, bonding_(j, k)), 4));
    }
  }
}

Vector changes_of(const std::vector<InternalCoordinate>& coordinates, const Vector& geometry) {
  Vector all(coordinates.size());
  for (Index k = 0; const InternalCoordinate& one : coordinates)
    all[k++] = one.change(geometry, one.origin);
  return all;
}

Matrix derivatives_of(const std::vector<InternalCoordinate>& coordinates, const Vector& geometry) {
  constexpr double step = 1e-5;
  Matrix all = Matrix::Zero(std::ssize(coordinates), geometry.size());
  Vector moved = geometry;
  for (Index row = 0; const InternalCoordinate& one : coordinates) {
    for (const Index atom : one.atoms) {
      for (Index k = 3 * atom; k < 3 * atom + 3; ++k) {
        moved[k] = geometry[k] - step;
        const double behind = one.value(moved);
        moved[k] = geometry[k] + step;
        all(row, k) = one.change(moved, behind) / (2 * step);
        moved[k] = geometry[k];
      }
    }
    ++row;
  }
  return all;
}

}  // namespace oepdh::detail
