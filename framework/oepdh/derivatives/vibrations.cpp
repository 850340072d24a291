#include "oepdh/derivatives/vibrations.hpp"

#include "oepdh/derivatives/detail/rigid_motions.hpp"
#include "oepdh/derivatives/displacement.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/units.hpp"
#include "oepdh/system/elements.hpp"

namespace oepdh {

Vibrations harmonic_vibrations(const Molecule& molecule, const Matrix& hessian,
                               bool rotates_freely) {
  Vector masses(molecule.atoms.size());
  for (Index a = 0; const Atom& atom : molecule.atoms)
    masses[a++] = electron_masses_per_dalton * isotope_mass(atom.atomic_number);
  // An optimised linear molecule is bent by up to about 0.01 bohr.
  constexpr double straightness = 0.02;
  Matrix motions =
      detail::internal_motions(positions_of(molecule), masses, rotates_freely, straightness);
  for (Index k = 0; k < motions.rows(); ++k) motions.row(k) /= std::sqrt(masses[k / 3]);
  const Spectrum spectrum = diagonalise(transform(symmetric_part(hessian), motions));
  Vibrations vibrations{spectrum.values.array().sign() * spectrum.values.array().abs().sqrt(),
                        product(motions, spectrum.vectors)};
  vibrations.modes.colwise().normalize();
  vibrations.zero_point_energy = 0.5 * vibrations.frequencies.cwiseMax(0).sum();
  return vibrations;
}

}  // namespace oepdh
