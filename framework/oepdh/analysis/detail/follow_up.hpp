#pragma once

#include <string>

#include "oepdh/solver/solve.hpp"

namespace oepdh::detail {

/// A further run that an analysis needs. Its progress and its failure say what it was for, so
/// that they are not taken for the main run's.
Solution solve_follow_up(const Model& model, const System& system, const SolveOptions& options,
                         const std::string& purpose);

}  // namespace oepdh::detail
