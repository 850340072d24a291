#pragma once

#include "oepdh/job/detail/outcome.hpp"
#include "oepdh/job/detail/ranks.hpp"

namespace oepdh::detail {

/// Solves a run's system, with its checkpoint, on all ranks together. Afterwards the system is this
/// rank's alone again. It throws on every rank or on none.
void solve_on_ranks(const Job& job, const Ranks& ranks, const SolveOptions& options,
                    JobOutcome& outcome);

}  // namespace oepdh::detail
