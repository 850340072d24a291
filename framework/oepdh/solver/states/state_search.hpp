#pragma once

#include "oepdh/solver/detail/strategy.hpp"

namespace oepdh::detail {

struct State {
  Converged converged;
  int iterations = 0;
  Stability stability{};
};

/// A stationary point from the guess or from `start`, checked and left downhill as the options say.
/// Throws ConvergenceError. Under Model::given_orbitals it is `start` itself.
State find_state(const Model& model, const System& system, const SolveOptions& options,
                 const std::optional<Wavefunction>& start);

}  // namespace oepdh::detail
