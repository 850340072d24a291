#pragma once

#include <array>
#include <vector>

#include "oepdh/support/matrix.hpp"
#include "oepdh/system/molecule.hpp"

namespace oepdh::detail {

/// A function of a geometry, which is a vector with x, y and z of each atom in turn.
struct InternalCoordinate {
  /// An angle near 180° has no derivative; the three parts of a `bend` stand in for it. A `place`
  /// is one Cartesian coordinate.
  enum class Kind { place, distance, angle, bend, torsion, pyramid };

  Kind kind;
  std::vector<Index> atoms;
  Index axis = 0;
  double scale = 1;
  double origin = 0;

  /// In bohr or radians.
  [[nodiscard]] double value(const Vector& geometry) const;
  /// The value less `from`, times the scale. A torsion takes the shorter way round.
  [[nodiscard]] double change(const Vector& geometry, double from) const;
};

/// Each from its origin.
Vector changes_of(const std::vector<InternalCoordinate>& coordinates, const Vector& geometry);
/// Wilson's B: their derivatives, with one coordinate a row.
Matrix derivatives_of(const std::vector<InternalCoordinate>& coordinates, const Vector& geometry);

/// Redundant distances, angles and torsions, each times the root of a model force constant, so that
/// the model Hessian is 1. As in Lindh et al., Chem. Phys. Lett. 241, 423 (1995), the constants
/// fall off with distance and no bond is assigned, so fragments need no rule of their own. The
/// atoms' places keep the set complete.
class InternalCoordinates {
 public:
  InternalCoordinates(const Molecule& molecule, const Vector& geometry);

  /// Their origins are the constructor's geometry.
  [[nodiscard]] const std::vector<InternalCoordinate>& all() const { return coordinates_; }

 private:
  using Coordinate = InternalCoordinate;
  using Kind = Coordinate::Kind;

  void add(Coordinate coordinate, double constant);
  void add_angles(Index centre);
  void add_torsions(Index j, Index k);
  [[nodiscard]] double angle(Index i, Index j, Index k) const;

  Vector geometry_;
  Matrix bonding_;  // 1 for a single bond.
  std::vector<std::vector<Index>> neighbours_;
  std::vector<Coordinate> coordinates_;
};

}  // namespace oepdh::detail
