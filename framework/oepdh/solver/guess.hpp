#pragma once

#include "oepdh/pipeline/model.hpp"

namespace oepdh {

/// The orbitals that a model without local terms has in the sum of the atomic densities. A lone
/// atom or ion has them filled by its ground configuration, and any other molecule from the bottom.
Wavefunction guess_from_atoms(const Model& model, const System& system, int channels);

}  // namespace oepdh
