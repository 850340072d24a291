#include "oepdh/correlation/libxc.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "oepdh/support/errors.hpp"

namespace oepdh {

Semilocal LibxcCorrelation::semilocal() const {
  if (!(coupling >= 0))
    throw InputError(fmt::format("coupling is {}; it cannot be negative", coupling));
  Semilocal plain = libxc_term(functional, parameters, LibxcPart::correlation, hybrid_part);
  if (coupling == 1) return plain;
  // λ = 0 is the high-density limit, which this approaches without overflow.
  return density_scaled(std::move(plain), 1 / std::max(coupling, 1e-8));
}

std::string LibxcCorrelation::label() const {
  return coupling == 1 ? functional : fmt::format("{} at coupling {:g}", functional, coupling);
}

}  // namespace oepdh
