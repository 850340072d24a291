#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "oepdh/derivatives/vibrations.hpp"
#include "oepdh/scf/orbitals.hpp"
#include "oepdh/system/basis_set.hpp"

namespace oepdh {

/// Why the Molden format cannot hold this basis, if it cannot. Ask before the run.
std::optional<std::string> molden_obstacle(const BasisSet& basis);

std::string format_molden(const Molecule& molecule, const BasisSet& basis,
                          const Wavefunction& wavefunction);

/// The sections that follow those of format_molden().
std::string format_molden_modes(const Molecule& molecule, const Vibrations& vibrations);

/// The density of a Molden file's orbitals or natural orbitals.
struct MoldenDensity {
  Molecule molecule;  ///< With the charge and multiplicity that the occupations give.
  BasisSet basis;
  SpinMatrices density;  ///< One channel for a closed shell, else α and β.
  /// For each of those, as the file lists them: perhaps not all, nor in order. Where it gives no
  /// energies they are NaN.
  Wavefunction orbitals{};
};

/// Throws InputError for a file that is cut short, or whose orbitals are not orthonormal.
MoldenDensity load_molden(const std::string& path);
/// The same for a Molden or a TREXIO file. `ecp` is a basis set, named as for load_basis(), with
/// the ECPs of the atoms whose cores the density lacks; it may be empty.
MoldenDensity load_density(const std::string& path, const std::string& ecp = "");
/// load_molden() from a file's UTF-8 text. `name` is for messages.
MoldenDensity parse_molden(std::string_view text, std::string_view name);

}  // namespace oepdh
