#include "oepdh/scf/detail/loop.hpp"

#include <algorithm>
#include <utility>

#include "oepdh/scf/detail/stepper.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh::detail {

double smallest_gap(const Wavefunction& wavefunction, Index fewest_electrons) {
  double gap = HUGE_VAL;
  for (const Orbitals& orbitals : wavefunction) {
    if (orbitals.occupied_count() < fewest_electrons) continue;
    for (Index p = 1; p < orbitals.size(); ++p) {
      if (orbitals.occupations[p] != orbitals.occupations[p - 1])
        gap = std::min(gap, orbitals.energies[p] - orbitals.energies[p - 1]);
    }
  }
  return gap;
}

LoopResult iterate(const System& system, Wavefunction start, const KohnShamBuilder& build,
                   const LoopSettings& settings) {
  Stepper stepper(system, start, settings);
  LoopResult state{Outcome::stalled, std::move(start), {.density_change = HUGE_VAL}};
  Iteration& now = state.last;
  double best = HUGE_VAL;
  int best_at = 0;
  int changes = 0;
  while (true) {
    now.gap = smallest_gap(state.wavefunction);
    if (smallest_gap(state.wavefunction, settings.fewest_needing_gap) < settings.least_gap) {
      state.outcome = Outcome::gap_collapsed;
      return state;
    }
    const KohnSham generated = build(state.wavefunction, now.density_change);
    ++now.number;
    now.energy = generated.energy;
    if (!generated.jumps.empty()) stepper.remember_before_jump(state.wavefunction, generated);
    const double distance = stepper.measure(state.wavefunction, generated, now);
    if (settings.on_iteration) settings.on_iteration(now, state.wavefunction);

    if (distance < 1 && !generated.provisional) {
      state.outcome = Outcome::converged;
      return state;
    }
    if (distance < numerics.scf.headway * best ||
        (generated.changed && ++changes <= numerics.scf.most_restarts))
      std::tie(best, best_at) = std::pair{distance, now.number};
    if (now.number - best_at >= numerics.scf.plateau_length && !generated.provisional &&
        now.density_change < settings.plateau.density && now.residual < settings.plateau.residual) {
      state.outcome = Outcome::settled;
      return state;
    }
    const bool far = now.density_change > numerics.scf.far_from_solution;
    if (!std::isfinite(distance) || now.number >= settings.max_iterations ||
        now.number - best_at >= settings.patience ||
        (now.number - best_at >= settings.patience_when_far && far)) {
      return state;
    }
    state.wavefunction = stepper.next(state.wavefunction);
  }
}

}  // namespace oepdh::detail
