#pragma once

#include "oepdh/job/detail/records/members.hpp"
#include "oepdh/job/detail/store/stored_results.hpp"
#include "oepdh/job/job.hpp"

namespace oepdh::detail {

/// The job that gave it, without its outputs and with no use of stored work. Molecules and recipes
/// are the result's own; basis files, sets, densities and Z-matrices are read again by name.
Job job_of_result(const Json& result);

}  // namespace oepdh::detail
