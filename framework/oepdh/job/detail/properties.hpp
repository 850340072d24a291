#pragma once

#include <optional>

#include "oepdh/analysis/density.hpp"
#include "oepdh/analysis/ip_ea.hpp"
#include "oepdh/job/job.hpp"

namespace oepdh::detail {

/// A solution with what `run` and `scan` may derive from it.
struct Properties {
  const Solution& solution;
  std::optional<IpEa> fractional{};
  std::optional<Density> relaxed{};
};

/// Throws InputError when the job asks for a property that the model cannot give.
void check_properties(const Model& model, const Job& job);

}  // namespace oepdh::detail
