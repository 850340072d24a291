#pragma once

#include "oepdh/solver/guess.hpp"

namespace oepdh::detail {

/// As guess_from_atoms() in two channels, from atoms that keep their unpaired electrons, as in a
/// broken bond.
Wavefunction guess_from_polarised_atoms(const Model& model, const System& system);

/// Whether a molecule of two or three atoms has one with a partly filled d shell. So few neighbours
/// hardly split that shell, and each way to fill it can be a minimum.
bool has_bare_d_shell(const Molecule& molecule);

/// The determinants in which the lowest empty orbital takes the place of one from the highest
/// occupied levels. Spins that are alike stay so.
std::vector<Wavefunction> other_fillings(const Wavefunction& wavefunction);

/// Mixes the orbitals of a degenerate level so that each lies along the axes, as in the guess.
void turn_level_to_axes(Orbitals& orbitals, Level level, const BasisSet& basis);

struct GgaGuess {
  Wavefunction wavefunction;
  /// Whether it converged with a clear gap, so that no other state competes with it.
  bool clear_cut = false;
};

/// The guess from atoms, roughly converged under a GGA. Local terms need such virtual levels to
/// start.
const GgaGuess& gga_guess(const System& system, int channels);

}  // namespace oepdh::detail
