#pragma once

// All that a program needs to run jobs with the bundled policies.
#include "oepdh/job/execute.hpp"

namespace oepdh {

/// The whole catalogue, compiled into the library.
const Policies& standard_policies();

inline Result execute(const Job& job) { return execute(job, standard_policies()); }

}  // namespace oepdh
