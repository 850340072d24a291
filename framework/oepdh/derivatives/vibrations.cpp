#include "oepdh/derivatives/vibrations.hpp"

#include "oepdh/derivatives/detail/rigid_motions.hpp"
#include "oepdh/derivatives/displacement.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/numerics.hpp"
#include "oepdh/support/units.hpp"

namespace oepdh {

namespace {

Vector atom_masses(const Molecule& molecule) {
  Vector masses(molecule.atoms.size());
  for (Index a = 0; const Atom& atom : molecule.atoms)
    masses[a++] = electron_masses_per_dalton * atom_mass(atom);
  return masses;
}

/// For x, y and z of each atom in turn.
Vector coordinate_masses(const Molecule& molecule) {
  return atom_masses(molecule).transpose().replicate(3, 1).reshaped();
}

}  // namespace

Matrix vibrational_directions(const Molecule& molecule, bool rotates_freely) {
  const Vector masses = atom_masses(molecule);
  Matrix motions = detail::internal_motions(positions_of(molecule), masses, rotates_freely,
                                            numerics.geometry.straightness);
  for (Index k = 0; k < motions.rows(); ++k) motions.row(k) /= std::sqrt(masses[k / 3]);
  return product(motions, orthonormalise(product_tn(motions, motions), 0));
}

Vibrations harmonic_vibrations(const Molecule& molecule, const Matrix& directions,
                               const Matrix& gradient_derivatives) {
  const Vector masses = coordinate_masses(molecule);
  const Matrix frame = orthonormalise(product_tn(directions, masses.asDiagonal() * directions), 0);
  const Spectrum spectrum =
      diagonalise(transform(symmetric_part(product_tn(directions, gradient_derivatives)), frame));
  Matrix modes = product(directions, product(frame, spectrum.vectors));
  const Matrix duals = masses.asDiagonal() * modes;
  const Vector frequencies = spectrum.values.array().sign() * spectrum.values.array().abs().sqrt();
  modes.colwise().normalize();
  return {frequencies, modes, 0.5 * frequencies.cwiseMax(0).sum(),
          product_nt(duals * spectrum.values.asDiagonal(), duals)};
}

// A rotation U about the centre of mass turns the gradient, so H U = W is known. With the angles
// A x of any motion x, the whole is the vibrational part + W A + (W A)ᵀ − Aᵀ Uᵀ W A.
Matrix cartesian_hessian(const Molecule& molecule, const Matrix& vibrational_hessian,
                         const Matrix& gradient, bool rotates_freely) {
  if (!rotates_freely) return vibrational_hessian;
  const Vector masses = coordinate_masses(molecule);
  Matrix positions = positions_of(molecule);
  positions.rowwise() -=
      (atom_masses(molecule).transpose() * positions / (masses.sum() / 3)).eval();
  const auto turned = [](const Matrix& rows) {
    Matrix motions = Matrix::Zero(rows.size(), 3);
    for (Index atom = 0; atom < rows.rows(); ++atom) {
      for (Index axis = 0; axis < 3; ++axis) {
        motions(3 * atom + (axis + 1) % 3, axis) = -rows(atom, (axis + 2) % 3);
        motions(3 * atom + (axis + 2) % 3, axis) = rows(atom, (axis + 1) % 3);
      }
    }
    return motions;
  };
  const Matrix rotations = turned(positions);
  const Matrix weighted = masses.asDiagonal() * rotations;
  // A linear molecule has two such axes, and an atom none.
  const Index count = masses.size() - 3 - vibrational_directions(molecule).cols();
  const Spectrum inertia = diagonalise(product_tn(rotations, weighted));
  const Matrix axes = inertia.vectors.rightCols(count) *
                      inertia.values.tail(count).cwiseSqrt().cwiseInverse().asDiagonal();
  const Matrix angles = product_nt(gram(axes), weighted);
  const Matrix forces = product(turned(gradient), angles);
  return vibrational_hessian +
         symmetric_part(2 * forces - product_tn(product(rotations, angles), forces));
}

Vector infrared_intensities(const Molecule& molecule, const Vibrations& vibrations,
                            const Matrix& directions, const Matrix& dipole_derivatives) {
  constexpr double km_mol_per_atomic_unit = 974.8801 * electron_masses_per_dalton;  // N_A π / 3c²
  const Vector masses = coordinate_masses(molecule);
  const Vector squares =
      product(dipole_derivatives, product_tn(directions, vibrations.modes)).colwise().squaredNorm();
  return km_mol_per_atomic_unit *
         squares.cwiseQuotient(vibrations.modes.cwiseAbs2().transpose() * masses);
}

}  // namespace oepdh
