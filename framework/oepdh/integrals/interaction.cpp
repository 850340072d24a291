#include "oepdh/integrals/interaction.hpp"

#include <fmt/format.h>

#include "oepdh/support/errors.hpp"

namespace oepdh {

std::string Interaction::label() const {
  if (range == Range::full) return {};
  return fmt::format("{}({})", option_names(range)[static_cast<std::size_t>(range)], mu);
}

void validate(const Interaction& interaction) {
  if (!(interaction.mu >= 0 && interaction.mu <= 1e12))
    throw InputError("mu is {}; it must lie between 0 and 1e12", interaction.mu);
  if (interaction.range == Range::full && interaction.mu != 0) {
    throw InputError(
        R"(mu has no effect on the full interaction; set interaction = "erf" or "erfc")");
  }
}

}  // namespace oepdh
