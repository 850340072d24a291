#pragma once

#include "oepdh/pipeline/term.hpp"

namespace oepdh {

/// The options of this name that `mp2` and `rpa` share.
struct FrozenCore {
  bool frozen_core = false;
  int frozen_orbitals = 0;
  bool active_outer_core = false;
};

/// Throws InputError for options that make no sense.
void validate(const FrozenCore& choice);

struct ActiveOrbitals {
  /// For each channel and orbital: 0 if it is frozen, and else 1.
  std::vector<Vector> masks;
  /// Holds the count of frozen orbitals, and a warning where core and valence mix.
  Contribution notes;
};

/// The frozen orbitals are those that lie most inside the atoms' cores.
ActiveOrbitals active_orbitals(const Context& context, const FrozenCore& choice);

}  // namespace oepdh
