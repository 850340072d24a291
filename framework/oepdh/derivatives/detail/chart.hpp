#pragma once

#include "oepdh/derivatives/detail/internal_coordinates.hpp"

namespace oepdh::detail {

/// Vectors hold x, y and z of each atom in turn.
struct VisitedGeometry {
  Vector geometry;
  double energy = 0;
  Vector gradient;
};

/// The geometries that an optimisation may visit: those with each `frozen` coordinate at its
/// origin.
struct GeometrySpace {
  Molecule molecule;
  bool rotates_freely = true;
  std::vector<InternalCoordinate> frozen{};
};

/// The length of the longest of the atoms' parts.
double longest_of_atoms(const Vector& vector);

/// As many combinations y of internal coordinates as the molecule has motions. They are 0 at the
/// centre, where the model Hessian is 1 in them.
class Chart {
 public:
  Chart(const GeometrySpace& space, const Vector& centre);

  /// ∂x/∂y at the centre.
  [[nodiscard]] const Matrix& tangents() const { return tangents_; }
  /// Columns in y that keep the frozen coordinates. Their Cartesian displacements are orthonormal,
  /// and normal modes of the model Hessian.
  [[nodiscard]] const Matrix& free_directions() const { return free_; }

  [[nodiscard]] Vector place(const Vector& geometry) const;
  /// ∂L/∂y, where L = E − Σ λ c holds the frozen coordinates c with the multipliers of `centre`.
  [[nodiscard]] Vector gradient(const VisitedGeometry& point, const VisitedGeometry& centre) const;
  /// The longest of the atoms' forces along the free directions.
  [[nodiscard]] double largest_force(const Vector& gradient) const;
  /// By Newton's method, or along the tangent where that fails.
  [[nodiscard]] Vector geometry_at(const Vector& y) const;
  /// The shortest y that takes the frozen coordinates to their origins, to first order.
  [[nodiscard]] Vector way_to_frozen() const;

 private:
  [[nodiscard]] Matrix jacobian(const Vector& geometry) const;

  const GeometrySpace& space_;
  Vector centre_;
  std::vector<InternalCoordinate> coordinates_;
  Matrix combinations_;
  Matrix tangents_;
  Matrix normals_;  // The pseudo-inverse of ∂c/∂y.
  Matrix free_;
};

/// The geometry in the space that is reached from this one with the least strain. Throws InputError
/// if none is found.
Vector with_frozen_values(const GeometrySpace& space, Vector geometry);

}  // namespace oepdh::detail
