#pragma once

#include "oepdh/scf/detail/precision.hpp"
#include "oepdh/solver/solve.hpp"

namespace oepdh::detail {

/// What each held term may move the density by in such a run, or 0 where none may be held.
inline double held_error(const System& system, const SolveOptions& options) {
  const bool wants_all_digits = options.for_differences || options.follow_occupations ||
                                options.electrons || options.density_tolerance ||
                                options.residual_tolerance;
  // Results in a field are mostly there to be differenced.
  return wants_all_digits || system.settings().field != Position{}
             ? 0
             : precision_of(system).held_error;
}

}  // namespace oepdh::detail
