#pragma once

#include <string>
#include <vector>

#include "oepdh/pipeline/model.hpp"
#include "oepdh/solver/solve.hpp"

namespace oepdh {

struct Polarizability {
  Matrix tensor;  ///< −∂²E/∂F∂F in atomic units, 3 × 3.
  std::vector<std::string> warnings{};
};

/// The static one, from the relaxed dipoles in six small fields. A model without a relaxed density
/// takes energies in twelve. Throws ConvergenceError if the state does not last in a field.
Polarizability polarizability(const Model& model, const System& system, const Solution& solution,
                              const SolveOptions& options = {});

}  // namespace oepdh
