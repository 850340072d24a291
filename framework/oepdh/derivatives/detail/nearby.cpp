#include "oepdh/derivatives/detail/nearby.hpp"

#include <algorithm>

#include "oepdh/derivatives/displacement.hpp"
#include "oepdh/scf/detail/precision.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh::detail {

std::unique_ptr<System> displaced(const Model& model, const System& system, const Matrix& positions,
                                  Differenced what) {
  const auto moved = moved_to(system, positions);
  const bool of_energies = what == Differenced::energies;
  Settings settings = moved->settings();
  settings.accuracy =
      settings.accuracy == Accuracy::fast && !of_energies ? Accuracy::standard : Accuracy::tight;
  const double cholesky = of_energies ? numerics.geometry.cholesky_for_energies
                                      : numerics.integrals.cholesky[settings.accuracy];
  // Without this grid, the bends of an ionic molecule such as MgF2 depend on how it lies in it.
  Precision precision{std::min(precision_of(system).cholesky, cholesky), numerics.grids.fine.tight,
                      Cells::sharp};
  if (has_meta_gga(model))
    precision.fine.radial_points = numerics.geometry.radial_points_for_meta_gga;
  auto finer = std::make_unique<System>(moved->molecule(), moved->basis(), std::move(settings));
  set_precision(*finer, precision);
  return finer;
}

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
  options.start_is_rough = false;
  options.for_differences = true;
  options.on_iteration = nullptr;
  options.on_message = nullptr;
  Solution found = solve(model, system, options);
  if (occupied_overlap(*options.start, found.wavefunction, system) <
      numerics.geometry.least_overlap_of_one_state) {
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
