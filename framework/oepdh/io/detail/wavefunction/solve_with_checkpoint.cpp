#include <fmt/format.h>

#include "oepdh/io/checkpoint.hpp"
#include "oepdh/solver/detail/channels.hpp"
#include "oepdh/solver/detail/held_error.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh {
namespace {

/// The first rank alone reads the file, and hands the orbitals on.
std::optional<Checkpoint> shared_checkpoint(const std::string& path, const System& system) {
  std::optional<Checkpoint> stored =
      system.team().rank() == 0 ? read_checkpoint(path, system) : std::nullopt;
  const double channels = system.agreed(stored ? std::ssize(stored->wavefunction) : 0);
  if (channels == 0) return std::nullopt;
  if (!stored) stored = Checkpoint{Wavefunction(static_cast<std::size_t>(channels))};
  for (Orbitals& own : stored->wavefunction) {
    own = {system.agreed(own.coefficients), system.agreed(own.energies),
           system.agreed(own.occupations)};
  }
  return stored;
}

/// Whether a singlet's two spins have different densities, which only --break-symmetry asks for.
bool has_parted_spins(const Wavefunction& wavefunction, const System& system) {
  const auto [alpha, beta] = system.molecule().spin_counts();
  return alpha == beta && spin_squared(wavefunction, system.overlap()) > 1e-8;
}

/// A run that held terms has ended this near to its solution, and one plain iteration confirms
/// that.
std::optional<Solution> confirm_held_solution(const Model& model, const System& system,
                                              SolveOptions options) {
  const double error = detail::held_error(system, options);
  options.density_tolerance = 2 * error;
  options.residual_tolerance = 10 * error;
  options.max_iterations = 1;
  try {
    Solution solution = solve(model, system, options);
    solution.accelerations.emplace_back("held_terms");
    return solution;
  } catch (const ConvergenceError&) {
    return std::nullopt;
  }
}

std::optional<Solution> resume_checkpoint(const Model& model, const System& system,
                                          SolveOptions options, const std::string& path,
                                          const std::string& recipe,
                                          const std::optional<Checkpoint>& stored) {
  if (!stored || std::ssize(stored->wavefunction) != detail::channel_count(system, options))
    return std::nullopt;
  const auto tell = [&](const std::string& message) {
    if (options.on_message) options.on_message(message);
  };
  tell(fmt::format(
      "resuming from {}: {} of {}", detail::in_quotes(path),
      stored->converged ? "the converged orbitals" : fmt::format("iteration {}", stored->iteration),
      stored->recipe));
  options.start = stored->wavefunction;
  if (detail::held_error(system, options) > 0 && !model.formula) {
    // Only the first rank has read more than the orbitals.
    if (system.agreed(stored->converged && stored->recipe == recipe ? 1.0 : 0.0) != 0) {
      if (auto solution = confirm_held_solution(model, system, options)) return solution;
    }
    options.start_is_rough = true;
  }
  try {
    return solve(model, system, options);
  } catch (const ConvergenceError&) {
    // The last orbitals of a failed run must not doom every later one.
    tell("the checkpoint's orbitals lead to no solution; starting again without them");
    return std::nullopt;
  }
}

}  // namespace

Solution solve_with_checkpoint(const Model& model, const System& system, SolveOptions options,
                               const std::string& path, const std::string& recipe) {
  std::string failure;
  const auto save = [&](const Checkpoint& checkpoint) {
    if (system.team().rank() > 0) return;
    try {
      write_checkpoint(path, system, checkpoint);
      failure.clear();
    } catch (const std::runtime_error& error) {
      const bool is_news = failure.empty();
      failure = std::string("the checkpoint was not updated: ") + error.what();
      if (is_news && options.on_message) options.on_message(failure);
    }
  };
  options.on_iteration = [&save, &recipe, report = std::move(options.on_iteration)](
                             const Iteration& iteration, const Wavefunction& wavefunction) {
    save({wavefunction, recipe, iteration.number});
    if (report) report(iteration, wavefunction);
  };
  const std::optional<Checkpoint> stored = shared_checkpoint(path, system);
  try {
    const bool is_another_state = stored && !options.break_symmetry && !options.start &&
                                  has_parted_spins(stored->wavefunction, system);
    auto resumed = is_another_state
                       ? std::nullopt
                       : resume_checkpoint(model, system, options, path, recipe, stored);
    Solution solution = resumed ? std::move(*resumed) : solve(model, system, options);
    if (is_another_state) {
      solution.warnings.push_back(fmt::format(
          "the checkpoint {} was not used, for its spins have parted; --break-symmetry allows that "
          "state",
          detail::in_quotes(path)));
    }
    save({solution.wavefunction, recipe, solution.iterations, true});
    if (!failure.empty()) solution.warnings.push_back(failure);
    return solution;
  } catch (const ConvergenceError&) {
    // A solution is worth more than the last steps of a run that has none.
    if (stored && stored->converged) save(*stored);
    throw;
  }
}

}  // namespace oepdh
