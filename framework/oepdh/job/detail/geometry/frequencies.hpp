#pragma once

#include "oepdh/derivatives/vibrations.hpp"
#include "oepdh/job/detail/geometry/stored_hessian.hpp"
#include "oepdh/job/detail/outcome.hpp"
#include "oepdh/job/detail/parallel/ranks.hpp"
#include "oepdh/job/detail/store/geometry_state.hpp"

namespace oepdh::detail {

/// Adds `vibrations` to the record of an outcome that has its solution, from two gradients for each
/// mode. `state` keeps those.
Vibrations add_vibrations(const Job& job, const Ranks& ranks, Journal& journal,
                          GeometryState& state, const Solution& solution, const Gradient& gradient,
                          JobOutcome& outcome);

/// The same from a stored Hessian, with the outcome's masses.
Vibrations add_vibrations(const Job& job, Journal& journal, const StoredHessian& stored,
                          JobOutcome& outcome);

/// What the other ranks do meanwhile, until the root broadcasts that no more is to come.
void help_with_vibrations(const Job& job, const Ranks& ranks, const JobOutcome& outcome);

}  // namespace oepdh::detail
