#pragma once

#include "oepdh/scf/context.hpp"

namespace oepdh::detail {

/// The few combinations of the factors P that carry most of B^P_ai for the valence orbitals i:
/// natural auxiliary functions, after Kállay, J. Chem. Phys. 141, 244113 (2014).
struct NaturalFactors {
  /// For orbitals like these.
  NaturalFactors(const Context& context, const Interaction& interaction);

  /// Whether there are factors to combine, and memory for `system`.
  static bool fit(const System& whole, const Interaction& interaction);

  Index cores;                     ///< The occupied orbitals that they do not serve.
  std::unique_ptr<System> system;  ///< Has them as its factors.
};

}  // namespace oepdh::detail
