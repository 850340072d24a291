#include "oepdh/terms/options.hpp"

#include <fmt/format.h>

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

}  // namespace oepdh
