#pragma once

#include <array>
#include <string_view>

namespace oepdh {

/// How a semilocal term acts: by its ∂E/∂D, which for a meta-GGA is no multiplicative potential, or
/// through the OEP equation.
enum class SemilocalPotential { direct, local };

constexpr std::array<std::string_view, 2> option_names(SemilocalPotential /*tag*/) {
  return {"direct", "local"};
}

}  // namespace oepdh
