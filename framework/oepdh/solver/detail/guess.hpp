#pragma once

#include "oepdh/pipeline/model.hpp"

namespace oepdh::detail {

/// The orbitals that a model without local terms has in the sum of the atomic densities. A lone
/// atom or ion has them filled by its ground configuration, and any other molecule from the bottom.
Wavefunction guess_from_atoms(const Model& model, const System& system, int channels);

/// The same in two channels, from atoms that keep their unpaired electrons, as in a broken bond.
Wavefunction guess_from_polarised_atoms(const Model& model, const System& system);

struct GgaGuess {
  Wavefunction wavefunction;
  /// Whether it converged with a clear gap, so that no other state competes with it.
  bool clear_cut = false;
};

/// Those orbitals, roughly converged under a GGA. Local terms need such virtual levels to start.
const GgaGuess& gga_guess(const System& system, int channels);

}  // namespace oepdh::detail
