#pragma once

#include "oepdh/support/matrix.hpp"
#include "oepdh/system/molecule.hpp"

namespace oepdh {

/// Harmonic vibrations, with the masses of atom_mass().
struct Vibrations {
  Vector frequencies;  ///< Rising, in hartree. An imaginary one is given as negative.
  Matrix modes;        ///< One a column, of length 1, with x, y and z of each atom in turn.
  double zero_point_energy = 0;  ///< Of the real ones.
  Matrix hessian;                ///< In Eh/bohr², without the motions that were left out.
};

/// Displacements of length 1, one a column, that span all motions of the atoms but translations
/// and, unless a field holds the molecule, rotations.
Matrix vibrational_directions(const Molecule& molecule, bool rotates_freely = true);

/// From those directions and the derivatives of the gradient along them, laid out likewise.
Vibrations harmonic_vibrations(const Molecule& molecule, const Matrix& directions,
                               const Matrix& gradient_derivatives);

/// All second derivatives, from a Vibrations::hessian and the gradient, which has one atom a row.
/// The two Hessians differ away from a stationary point, where the gradient turns with the
/// molecule.
Matrix cartesian_hessian(const Molecule& molecule, const Matrix& vibrational_hessian,
                         const Matrix& gradient, bool rotates_freely = true);

/// In km/mol, from the derivatives of the dipole along the same directions, one a column.
Vector infrared_intensities(const Molecule& molecule, const Vibrations& vibrations,
                            const Matrix& directions, const Matrix& dipole_derivatives);

}  // namespace oepdh
