#pragma once

#include "oepdh/job/job.hpp"

namespace oepdh::detail {

/// Those of a job's members that are not at their defaults and can change the solution of a point
/// or a species, apart from its molecules and recipes, as flags in one fixed spelling.
std::vector<GivenOption> calculation_options(const Job& job);

/// Those, the defaults that they leave, and all that the task is asked for: the flags that repeat
/// the job in any release.
std::vector<GivenOption> resolved_options(const Job& job);

}  // namespace oepdh::detail
