#pragma once

#include "oepdh/support/matrix.hpp"
#include "oepdh/system/molecule.hpp"

namespace oepdh {

/// Harmonic vibrations, with the masses of isotope_mass().
struct Vibrations {
  Vector frequencies;  ///< Rising, in hartree. An imaginary one is given as negative.
  Matrix modes;        ///< One a column, of length 1, with x, y and z of each atom in turn.
  double zero_point_energy = 0;  ///< Of the real ones.
};

/// From the Hessian in Eh/bohr², ordered as the modes. Translations are projected out, and so are
/// rotations unless a field holds the molecule.
Vibrations harmonic_vibrations(const Molecule& molecule, const Matrix& hessian,
                               bool rotates_freely = true);

}  // namespace oepdh
