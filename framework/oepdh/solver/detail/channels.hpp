#pragma once

#include <cmath>

#include "oepdh/solver/solve.hpp"

namespace oepdh::detail {

/// Whether no charge and multiplicity can state the options' electrons.
inline bool follows_electrons(const SolveOptions& options) {
  if (!options.electrons) return false;
  const auto [alpha, beta] = *options.electrons;
  return alpha != std::round(alpha) || beta != std::round(beta) || alpha < beta;
}

/// How many spin channels solve() gives its solution.
inline int channel_count(const System& system, const SolveOptions& options) {
  const auto [alpha, beta] = system.molecule().spin_counts();
  const bool starts_with_two =
      (options.start && options.start->size() == 2) || follows_electrons(options);
  return alpha != beta || options.unrestricted || options.break_symmetry || starts_with_two ? 2 : 1;
}

}  // namespace oepdh::detail
