#pragma once

#include "oepdh/pipeline/model.hpp"
#include "oepdh/scf/detail/memory.hpp"

namespace oepdh::detail {

Workload workload_of(const Model& model, const System& system, int channels, bool checks_stability);

/// Of an analytic gradient.
Workload gradient_workload(const Model& model, const System& system, int channels);

}  // namespace oepdh::detail
