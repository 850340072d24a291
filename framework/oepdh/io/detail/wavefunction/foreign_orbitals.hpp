#pragma once

#include <array>
#include <vector>

#include "oepdh/io/detail/lines.hpp"
#include "oepdh/io/molden.hpp"

// Another program's orbitals, from a Molden or TREXIO file, on their way to a density in our basis.
namespace oepdh::detail {

/// A file's shell. Its functions are polynomials times Σ_k coefficient_k exp(−exponent_k r²).
struct ForeignShell {
  Shell radial;
  Matrix polynomials;  ///< One a column, in the monomials of degree l.
};
using ForeignBasis = std::vector<ForeignShell>;

Index function_count(const ForeignBasis& basis);
Matrix foreign_overlap(const ForeignBasis& basis);

/// Our spherical shells that span the same space, atom by atom. A Cartesian shell has parts r²ⁿ
/// S_lm, for which differences by the exponent stand in. They are left out where no orbital has
/// them. `orbitals`, one a column, are rewritten for the result.
BasisSet to_spherical(const ForeignBasis& basis, Matrix& orbitals);

struct ForeignOrbitals {
  Molecule molecule;  ///< Neutral, with the core electrons that the file states.
  ForeignBasis basis;
  Matrix coefficients;  ///< Orthonormal ones, with the β orbitals after the α ones.
  /// Of α, and of β if the file has orbitals of its own for that.
  std::vector<Vector> occupations;
  std::vector<CorePotential> core_potentials{};
  Line last{};                     ///< Of the orbitals, for messages.
  std::vector<Vector> energies{};  ///< As `occupations`, or none.
};

/// Throws InputError unless they hold a whole number of electrons, and all the cores of atoms that
/// have no ECP in the file or in the set `ecp`.
MoldenDensity foreign_density(ForeignOrbitals file, const std::string& ecp);

}  // namespace oepdh::detail
