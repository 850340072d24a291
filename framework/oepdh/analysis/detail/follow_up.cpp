#include "oepdh/analysis/detail/follow_up.hpp"

#include "oepdh/support/errors.hpp"

namespace oepdh::detail {

Solution solve_follow_up(const Model& model, const System& system, const SolveOptions& options,
                         const std::string& purpose) {
  if (options.on_message) options.on_message("solving again for " + purpose);
  try {
    return solve(model, system, options);
  } catch (const ConvergenceError& error) {
    throw ConvergenceError(error.cause(), error.iterations(),
                           "in the run for " + purpose + ": " + error.what());
  }
}

}  // namespace oepdh::detail
