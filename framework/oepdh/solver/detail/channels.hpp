#pragma once

#include "oepdh/solver/solve.hpp"

namespace oepdh::detail {

/// How many spin channels solve() gives its solution.
inline int channel_count(const System& system, const SolveOptions& options) {
  const auto [alpha, beta] = system.molecule().spin_counts();
  const bool starts_with_two = options.start && options.start->size() == 2;
  return alpha != beta || options.unrestricted || options.break_symmetry || starts_with_two ? 2 : 1;
}

}  // namespace oepdh::detail
