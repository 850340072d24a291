#pragma once

#include "oepdh/pipeline/model.hpp"
#include "oepdh/solver/solution.hpp"

namespace oepdh::detail {

/// Fills a solution's `frontier` and `channel_frontiers` from its orbitals and potentials.
void add_frontiers(const Model& model, const Context& context, Solution& solution);

}  // namespace oepdh::detail
