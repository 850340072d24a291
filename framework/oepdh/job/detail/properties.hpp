#pragma once

#include <optional>

#include "oepdh/analysis/density.hpp"
#include "oepdh/analysis/ip_ea.hpp"

namespace oepdh::detail {

/// A solution with what `run` and `scan` may derive from it.
struct Properties {
  const Solution& solution;
  std::optional<IpEa> fractional{};
  std::optional<Density> relaxed{};
};

/// Throws InputError when --relaxed is asked of a model whose relaxed density is unknown.
void check_relaxed(const Model& model);

}  // namespace oepdh::detail
