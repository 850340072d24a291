#pragma once

#include <optional>
#include <vector>

#include "oepdh/support/matrix.hpp"
#include "oepdh/system/molecule.hpp"

namespace oepdh::detail {

/// In ångström. Nothing for an element that the tables lack.
std::optional<double> van_der_waals_radius(int atomic_number);

/// The surface of a molecule as Gaussian charges on spheres around its atoms, each of which fades
/// as it enters another sphere: SWIG, of Lange and Herbert, J. Chem. Phys. 133, 244111 (2010).
/// Ghosts have no sphere. Gradients have one atom a row.
class Cavity {
 public:
  explicit Cavity(const Molecule& molecule);

  [[nodiscard]] Index size() const { return points_.rows(); }
  [[nodiscard]] const Points& points() const { return points_; }
  /// Of each Gaussian, exp(−exponent r²).
  [[nodiscard]] const Vector& exponents() const { return exponents_; }
  /// The atom with which a point moves.
  [[nodiscard]] Index atom_of(Index point) const { return owners_[point]; }

  /// S: the Coulomb energy of two unit charges. That of one with itself grows as it fades.
  [[nodiscard]] Matrix repulsion() const;
  /// The gradient of Σ a_k S_kl b_l.
  [[nodiscard]] Matrix repulsion_gradient(const Vector& a, const Vector& b) const;

  /// That of the nuclei, on each Gaussian.
  [[nodiscard]] Vector nuclear_potential() const;
  /// The gradient of its sum with these charges.
  [[nodiscard]] Matrix nuclear_potential_gradient(const Vector& charges) const;

 private:
  [[nodiscard]] Eigen::RowVector3d from_atom(Index point, Index atom) const;
  [[nodiscard]] double self_repulsion(Index point) const;
  [[nodiscard]] double pair_exponent(Index k, Index l) const;

  std::vector<Atom> atoms_;
  std::vector<double> radii_;  // In bohr, and 0 for a ghost.
  Points points_;
  Vector exponents_;
  std::vector<Index> owners_;
  std::vector<double> exposures_;  // From 1 in the open to 0 inside another sphere.
};

}  // namespace oepdh::detail
