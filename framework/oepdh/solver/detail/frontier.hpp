#pragma once

#include "oepdh/solver/detail/assembler.hpp"

namespace oepdh::detail {

/// Fills a solution's `frontier` and `channel_frontiers` from its orbitals and potentials.
void add_frontiers(const Model& model, const Assembler& assembler, Solution& solution);

}  // namespace oepdh::detail
