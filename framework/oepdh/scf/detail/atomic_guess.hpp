#pragma once

#include "oepdh/scf/orbitals.hpp"
#include "oepdh/scf/system.hpp"

namespace oepdh::detail {

struct OrbitalLabel {
  int atom = 0;
  int l = 0;
  int m = 0;
  int shells_below = 0;  ///< Of this atom and l: 0 for 1s, 2p and 3d.
};

/// Of atomic orbitals, one a column, with each atom's in order of rising energy.
std::vector<OrbitalLabel> label_orbitals(const BasisSet& basis, const Matrix& coefficients);

/// The occupied orbitals of the spherical, neutral atoms, side by side. They are not orthogonal and
/// have no energies: they only stand for the sum of the atomic densities.
Orbitals atomic_densities(const System& system);
/// The same with more digits than a guess needs.
Orbitals converged_atomic_densities(const System& system);

}  // namespace oepdh::detail
