#pragma once

#include "oepdh/solver/detail/assembler.hpp"
#include "oepdh/solver/solve.hpp"

namespace oepdh::detail {

/// What the user should hear of the functional and the basis, whether or not the run converges.
std::vector<std::string> warnings_about_input(const Model& model, const System& system);

/// What the stability analysis leaves the user to decide.
std::vector<std::string> warnings_about_state(const Solution& solution,
                                              const SolveOptions& options);

/// What else the user should hear beside a converged result.
std::vector<std::string> warnings_about_solution(const Model& model, const Assembler& assembler,
                                                 const Solution& solution);

}  // namespace oepdh::detail
