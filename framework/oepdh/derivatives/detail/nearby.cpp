#include "oepdh/derivatives/detail/nearby.hpp"

#include <algorithm>

#include "oepdh/derivatives/displacement.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {

Solution solve_nearby(const Model& model, const System& system, const Solution& near,
                      SolveOptions options, std::vector<std::string>& warnings) {
  options.start = carried_over(near.wavefunction, system);
  if (!options.start) {
    throw ConvergenceError(ConvergenceError::Cause::not_converged, 0,
                           "a small displacement changes how many basis functions are linearly "
                           "dependent, so differences have no meaning; use a less diffuse basis");
  }
  options.stability = StabilityMode::off;
  options.break_symmetry = false;
  options.on_iteration = nullptr;
  options.on_message = nullptr;
  Solution found = solve(model, system, options);
  if (occupied_overlap(*options.start, found.wavefunction, system) < least_overlap_of_one_state) {
    throw ConvergenceError(ConvergenceError::Cause::unstable, found.iterations,
                           "a small displacement leads to another electronic state, so differences "
                           "have no meaning; lower the geometry's symmetry, or check the state");
  }
  const auto choices = [](const OepDiagnostics& one) {
    return std::tie(one.kept_rank, one.strength);
  };
  if (!std::ranges::equal(near.oep, found.oep, {}, choices, choices) && warnings.empty()) {
    warnings.emplace_back(
        "the regularizer keeps other directions after a small displacement, so the energy has a "
        "step there and differences are less exact; a fixed 'smoothing' or 'tikhonov' has none");
  }
  return found;
}

}  // namespace oepdh::detail
