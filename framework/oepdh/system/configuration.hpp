#pragma once

#include <array>
#include <optional>

#include "oepdh/system/molecule.hpp"

namespace oepdh {

/// Electrons in all s, p, d and f shells. Each angular momentum fills from its lowest shell.
struct Configuration {
  std::array<int, 4> electrons{};

  /// Those of each l that Hund's first rule leaves unpaired.
  [[nodiscard]] int unpaired(int l) const;
  [[nodiscard]] int multiplicity() const;
};

/// Of the neutral atom's ground state.
Configuration neutral_configuration(int atomic_number);

/// Of the ground state of an atom or ion up to Xe, and of any neutral atom. Nothing for heavier
/// ions, and for the anions that follow no simple rule.
std::optional<Configuration> ground_configuration(int atomic_number, int charge);

/// The shells of the last noble gas before an element. With `active_outer_core`, an alkali or
/// alkaline-earth metal has those of the one before that.
Configuration core_configuration(int atomic_number, bool active_outer_core = false);

/// What is left of a configuration beside an ECP for this many electrons. That takes whole shells
/// by rising n and l, so 4f before 5s; for 36, 54 and 86 it takes the noble gas's.
Configuration without_core(Configuration configuration, int core_electrons);

/// The index of a molecule's only atom, ghosts aside.
std::optional<int> lone_atom(const Molecule& molecule);

}  // namespace oepdh
