#pragma once

#include "oepdh/pipeline/model.hpp"

namespace oepdh {

/// Orbitals with the mean field of a model, as the solver hands them to that model's terms.
Context context_of(const Model& model, const System& system, Wavefunction wavefunction,
                   GridUse grid = GridUse::fine);

}  // namespace oepdh
