#pragma once

#include "oepdh/support/matrix.hpp"
#include "oepdh/system/molecule.hpp"

namespace oepdh {

struct GasConditions {
  double temperature = 298.15;  ///< In kelvin.
  double pressure = 1;          ///< In atmospheres.
};

/// In hartree, and hartree per kelvin. The energies include the electronic one.
struct Thermochemistry {
  double temperature = 0;
  double pressure = 0;
  int symmetry_number = 1;
  double enthalpy = 0;
  double entropy = 0;
  double gibbs = 0;
  /// With the entropy of soft modes turned into a free rotor's (Grimme, 2012).
  double gibbs_quasi_harmonic = 0;
};

/// How many rotations turn the molecule into itself, within 0.05 bohr. Isotopes count as different.
int symmetry_number(const Molecule& molecule);

/// Of an ideal gas of rigid rotors with the harmonic `frequencies`, in hartree. Imaginary ones,
/// which are negative, are left out. The multiplicity is the electronic degeneracy.
Thermochemistry thermochemistry(const Molecule& molecule, double energy, const Vector& frequencies,
                                GasConditions conditions = {});

}  // namespace oepdh
