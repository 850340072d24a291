#pragma once

#include "oepdh/oep/response.hpp"

namespace oepdh::detail {

/// The strength of smoothing that suits this problem. It comes from a fixed ladder of values, and
/// stops changing as the run converges.
double settled_strength(const Response& response);

}  // namespace oepdh::detail
