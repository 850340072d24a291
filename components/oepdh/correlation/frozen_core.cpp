#include "oepdh/correlation/frozen_core.hpp"

#include <fmt/core.h>

#include "oepdh/correlation/detail/correlated_orbitals.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh {

void validate(const FrozenCore& choice) {
  if (choice.frozen_orbitals < 0) {
    throw InputError(fmt::format(
        "frozen_orbitals is {}; it must be positive, or 0 to leave the count to frozen_core",
        choice.frozen_orbitals));
  }
  if (choice.active_outer_core && !choice.frozen_core && choice.frozen_orbitals == 0) {
    throw InputError(
        "active_outer_core has no effect while nothing is frozen; set frozen_core = true");
  }
}

ActiveOrbitals active_orbitals(const Context& context, const FrozenCore& choice) {
  const detail::CorrelatedOrbitals& chosen = detail::correlated_orbitals(
      context, {false, choice.frozen_core, choice.active_outer_core, choice.frozen_orbitals});
  ActiveOrbitals active{{}, detail::frozen_core_notes(context, chosen)};
  for (int s = 0; s < context.channel_count(); ++s) {
    const Index frozen = std::min(chosen.frozen, context.orbitals(s).occupied_count());
    active.masks.emplace_back(1 - chosen.rotations[s].leftCols(frozen).rowwise().sum().array());
  }
  return active;
}

}  // namespace oepdh
