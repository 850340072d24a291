#pragma once

namespace oepdh {

// CODATA 2018.
inline constexpr double angstrom_per_bohr = 0.529177210903;
inline constexpr double ev_per_hartree = 27.211386245988;
inline constexpr double kcal_mol_per_hartree = 627.5094740631;
inline constexpr double wavenumbers_per_hartree = 219474.6313632;
inline constexpr double electron_masses_per_dalton = 1822.888486209;
inline constexpr double debye_per_atomic_unit = 2.541746473;

}  // namespace oepdh
