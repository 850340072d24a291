#include "oepdh/solver/detail/strategy.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "oepdh/solver/detail/held_error.hpp"
#include "oepdh/solver/detail/one_orbital.hpp"
#include "oepdh/solver/detail/warnings.hpp"
#include "oepdh/solver/states/guarded_steps.hpp"
#include "oepdh/solver/states/stability.hpp"
#include "oepdh/solver/states/trust_region.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh::detail {
namespace {

/// Second order does not overcorrelate a gap above the first, in hartree. Above the second, a basis
/// with too few virtual orbitals is the likelier cause.
constexpr double wide_gap = 0.5;
constexpr double fair_gap = 0.25;
/// An iteration on the coarse grid may seem this much lower than it is. One that seems lower still
/// is evaluated again.
constexpr double error_of_early_energies = 2e-4;

bool may_have_settled(const Iteration& iteration, const Wavefunction& wavefunction) {
  return wavefunction.size() == 2 &&
         iteration.density_change < numerics.scf.flat_rotation_at_stall.density &&
         iteration.residual < numerics.scf.flat_rotation_at_stall.residual;
}

std::string advice_of_terms(const Model& model) {
  for (const ModelTerm& term : model.terms) {
    if (is_local_correlation(term) && !term.advice_when_unstable.empty()) {
      return term.advice_when_unstable;
    }
  }
  return "Lower that term's weight, or add it after the SCF";
}

}  // namespace

Strategy::Strategy(const Model& model, const System& system, const SolveOptions& options)
    : model_(model), system_(system), options_(options), local_(uses(model, Treatment::local)) {}

void Strategy::say(const std::string& message) const {
  if (options_.on_message) options_.on_message(message);
}

Converged Strategy::converge(const Wavefunction& start, bool rough) {
  lowest_ = {HUGE_VAL, start};
  patience_when_far_ = std::ranges::any_of(model_.terms, is_local_correlation)
                           ? numerics.oep.patience_from_guess
                           : numerics.scf.plain_patience;
  if (local_) fragments_ = Fragments(system_, start, numerics.oep.shared_when_apart);
  bool done = solves_at_first_attempt(start, rough);
  if (uses(model_, Treatment::optimized) && (!done || has_gone_uphill())) {
    done = solves_by_guarded_steps(Wavefunction(lowest_.second), "DIIS has found no minimum");
    if (!done) fail();
  }
  if (!done && !local_ && !options_.follow_occupations) {
    if (exhausted()) fail();
    say("DIIS has stalled: going on with second-order steps");
    return descend(Wavefunction(lowest_.second));
  }
  if (!done && local_)
    done = solves_in_fragments(start) || solves_in_closed_form(start) ||
           solves_by_guarded_steps(start, "DIIS has not converged") || steps_up_correlation(start);
  patience_when_far_ = numerics.scf.plain_patience;
  constexpr Damping fallbacks[] = {
      {.mixing = 0.3}, {.mixing = 0.5, .level_shift = 0.5}, {.mixing = 0.5, .level_shift = 1.5}};
  for (const Damping damping : fallbacks) {
    if (done) break;
    if (exhausted()) fail();
    say(fmt::format("DIIS has stalled: starting again with damping {:g} and a level shift of {} Eh",
                    1 - damping.mixing, damping.level_shift));
    done = solves(start, damping);
  }
  if (!done) fail();
  return std::move(result_);
}

Converged Strategy::descend(const Wavefunction& start) {
  LoopSettings settings = loop_settings(start, {});
  settings.max_iterations = options_.max_iterations - iterations_;
  settings.plateau = numerics.scf.flat_rotation;
  result_ = {std::make_unique<Assembler>(model_, system_)};
  if (start.size() == 2 && spins_are_alike(start)) {
    // In two channels, rounding would part the spins along a direction that curves down.
    settings.on_iteration = [tell = settings.on_iteration](const Iteration& iteration,
                                                           const Wavefunction& one) {
      tell(iteration, {one[0], one[0]});
    };
    last_ = minimise(*result_.assembler, {start[0]}, settings);
    (*result_.assembler)({last_.wavefunction[0], last_.wavefunction[0]}, 0);
  } else {
    last_ = minimise(*result_.assembler, start, settings);
  }
  if (!accepts_last()) fail();
  return std::move(result_);
}

LoopSettings Strategy::loop_settings(const Wavefunction& from, Damping damping) {
  if (exhausted()) fail();
  const Tolerance usual = numerics.scf.convergence[system_.settings().accuracy];
  damping = {std::min(damping.mixing, 1 - options_.damping),
             std::max(damping.level_shift, options_.level_shift)};
  const bool damped = damping.mixing < 1 || damping.level_shift > 0;
  Tolerance plateau = from.size() == 2 || smallest_gap(from) < numerics.scf.degenerate_gap
                          ? numerics.scf.flat_rotation
                          : Tolerance{};
  if (system_.basis().is_generated()) {
    plateau = {std::max(plateau.density, numerics.scf.invisible_change),
               numerics.scf.rounding_in_dense_basis};
  }
  return {.tolerance = {options_.density_tolerance.value_or(usual.density),
                        options_.residual_tolerance.value_or(usual.residual)},
          .filling = options_.follow_occupations ? following(from, system_.overlap())
                                                 : aufbau(system_.molecule()),
          .max_iterations =
              std::min(numerics.scf.iterations_per_attempt, options_.max_iterations - iterations_),
          .patience = damped ? numerics.scf.damped_patience : numerics.scf.plain_patience,
          .patience_when_far = damped ? numerics.scf.damped_patience : patience_when_far_,
          .mixing = damping.mixing,
          .level_shift = damping.level_shift,
          .least_gap = local_ && !has_fraction(from) ? numerics.oep.least_gap : -HUGE_VAL,
          .orbital_dependent = local_,
          .plateau = plateau,
          .on_iteration = [this](Iteration iteration, const Wavefunction& wavefunction) {
            iteration.number = ++iterations_;
            if (iteration.density_change > numerics.states.settled_change) unsettled_ = iterations_;
            if (iteration.energy < lowest_.first) lowest_ = {iteration.energy, wavefunction};
            if ((local_ || has_fraction(wavefunction)) &&
                may_have_settled(iteration, wavefunction) &&
                iteration.residual < least_residual_.first)
              least_residual_ = {iteration.residual, wavefunction};
            if (options_.on_iteration) options_.on_iteration(iteration, wavefunction);
          }};
}

bool Strategy::solves(const Wavefunction& from, Damping damping, bool accelerated) {
  // The weights of a formula respond by differences.
  const double held = model_.linearisation ? 0 : held_error(system_, options_);
  const auto attempt = [&](const Wavefunction& start, const LoopSettings& settings,
                           bool accelerates) {
    result_ = {
        std::make_unique<Assembler>(model_, system_, GridUse::fine, LocalPotentials(fragments_))};
    if (accelerates) result_.assembler->accelerate(settings.tolerance.density, held);
    last_ = iterate(system_, start, std::ref(*result_.assembler), settings);
    result_.assembler->finish();
    return accepts_last();
  };
  least_residual_ = {HUGE_VAL, {}};
  LoopSettings settings = loop_settings(from, damping);
  if (attempt(from, settings, accelerated)) return true;
  if (last_.outcome != Outcome::stalled || least_residual_.second.empty() || exhausted())
    return false;
  // DIIS may have wandered off from a free rotation, in search of its end.
  settings.max_iterations = 1;
  return attempt(Wavefunction(least_residual_.second), settings, false);
}

bool Strategy::accepts_last() {
  result_.energy = last_.last.energy;
  if (last_.outcome == Outcome::stalled && !exhausted() &&
      may_have_settled(last_.last, last_.wavefunction) && result_.assembler->has_full_precision()) {
    last_.outcome = Outcome::settled;
  }
  if (last_.outcome != Outcome::settled) return last_.outcome == Outcome::converged;
  if (last_.last.density_change <
          options_.density_tolerance.value_or(numerics.scf.invisible_change) &&
      last_.last.residual < options_.residual_tolerance.value_or(HUGE_VAL))
    return true;
  result_.warnings.push_back(fmt::format(
      "the density settled only to {:.0e}, as when a partly filled degenerate level turns freely{}",
      last_.last.density_change, result_.took_guarded_steps ? ", or the energy is rough" : ""));
  return true;
}

bool Strategy::solves_in_fragments(const Wavefunction& start) {
  Fragments touching(system_, start, numerics.oep.shared_when_touching);
  if (touching.size() == fragments_.size()) return false;
  fragments_ = std::move(touching);
  say(fmt::format("DIIS has not converged: giving each of {} fragments its own HOMO condition",
                  fragments_.size()));
  return solves(start, {});
}

bool Strategy::solves_in_closed_form(const Wavefunction& start) {
  if (!has_closed_form(model_, system_, start)) return false;
  say("DIIS has not converged: giving a spin with one electron its exact potential");
  // The shift stands in for the gap while the orbitals mix.
  LoopSettings settings = loop_settings(start, {.level_shift = 0.5});
  settings.fewest_needing_gap = 2;
  result_ = {std::make_unique<Assembler>(model_, system_, GridUse::fine,
                                         LocalPotentials(fragments_, true))};
  last_ = iterate(system_, start, std::ref(*result_.assembler), settings);
  return last_.last.gap > -degeneracy_tolerance && accepts_last();
}

bool Strategy::solves_by_guarded_steps(const Wavefunction& start, const std::string& reason) {
  if (exhausted() || !depends_on_occupied_space(model_, system_, start)) return false;
  say(reason + ": taking Newton steps that the energy guards");
  LoopSettings settings = loop_settings(start, {});
  settings.patience = numerics.guarded.patience;
  settings.plateau = numerics.scf.flat_rotation;
  LocalPotentials local(fragments_);
  local.take_newton_steps();
  result_ = {std::make_unique<Assembler>(model_, system_, GridUse::fine, std::move(local))};
  result_.took_guarded_steps = true;
  last_ = take_guarded_steps(*result_.assembler, start, settings);
  return accepts_last();
}

std::optional<Converged> Strategy::guard(const Wavefunction& start, const std::string& reason) {
  if (local_) fragments_ = Fragments(system_, start, numerics.oep.shared_when_apart);
  try {
    if (solves_by_guarded_steps(start, reason)) return std::move(result_);
  } catch (const ConvergenceError&) {
    return std::nullopt;  // The mean field of `start` has no gap.
  }
  return std::nullopt;
}

// Filling the lowest Kohn–Sham levels can give a determinant whose mean field has no gap.
bool Strategy::solves_at_first_attempt(const Wavefunction& start, bool rough) {
  try {
    return solves(start, {}, rough || options_.start_is_rough);
  } catch (const ConvergenceError&) {
    if (goes_beyond_mean_field(model_) && solves_by_guarded_steps(start, "the levels have crossed"))
      return true;
    if (result_.took_guarded_steps) fail();
    throw;
  }
}

bool Strategy::has_gone_uphill() const {
  const double bound = result_.energy - error_of_early_energies;
  return lowest_.first < bound && Assembler(model_, system_)(lowest_.second, 0).energy < bound;
}

bool Strategy::reaches_waypoint(double share, const Wavefunction& from, double least_gap) {
  Model scaled = model_;
  for (ModelTerm& term : scaled.terms) term.weight *= is_local_correlation(term) ? share : 1;
  Assembler assembler(scaled, system_, GridUse::coarse, LocalPotentials(fragments_));
  LoopSettings settings = loop_settings(from, {});
  settings.tolerance = numerics.oep.waypoint_tolerance;
  last_ = iterate(system_, from, std::ref(assembler), settings);
  return last_.outcome == Outcome::converged && last_.last.gap > least_gap;
}

/// Follows the solution from no local correlation up to all of it.
bool Strategy::steps_up_correlation(const Wavefunction& start) {
  if (std::ranges::none_of(model_.terms, is_local_correlation) || has_fraction(start)) return false;
  if (exhausted()) fail();
  say("DIIS has not converged: stepping up the weight of the local correlation from 0");
  result_ = {};
  patience_when_far_ = numerics.scf.plain_patience;
  if (!reaches_waypoint(0, start, 0)) return false;
  LoopResult reached = last_;
  const double first_gap = reached.last.gap;
  double share = 0;
  for (double next = 0.5;;) {
    say(fmt::format("local correlation at {:.0f} % of its weight", 100 * next));
    patience_when_far_ =
        next < 1 ? numerics.oep.patience_from_waypoint : numerics.scf.plain_patience;
    const double step = next - share;
    const double gap_before = reached.last.gap;
    if (!reaches_waypoint(next, reached.wavefunction, numerics.oep.least_gap_kept * gap_before)) {
      if (step <= numerics.oep.decisive_weight_step) break;
      next = share + step / 2;
      continue;
    }
    std::tie(share, reached) = std::pair{next, last_};
    if (share == 1) return solves(reached.wavefunction, {});
    // The gap falls ever faster, so the straight line through the last two bounds it from above.
    const double gap = reached.last.gap;
    if (gap + (gap - gap_before) * (1 - share) / step < numerics.oep.least_gap) break;
    next = 1 - share <= numerics.oep.last_weight_step ? 1 : share + std::min(step, (1 - share) / 2);
  }
  fail_under_correlation(share, first_gap, reached.last.gap);
}

void Strategy::fail_under_correlation(double share, double first_gap, double last_gap) const {
  if (first_gap > (has_few_virtuals(system_) ? fair_gap : wide_gap)) {
    fail(ConvergenceError::Cause::unstable,
         fmt::format("instability: the basis '{}' hardly determines the local correlation "
                     "potential, which therefore runs away. {}; or else a "
                     "stronger regularizer, or a lower weight",
                     system_.basis().name, basis_advice(system_)));
  }
  const std::string extent =
      share == 0
          ? fmt::format("Even {:.0f} % of its weight does so; the gap is {:.3f} Eh without it",
                        100 * numerics.oep.decisive_weight_step, first_gap)
          : fmt::format(
                "The solution was followed up to {:.0f} % of its weight, where the gap has "
                "gone from {:.3f} to {:.3f} Eh",
                100 * share, first_gap, last_gap);
  fail(ConvergenceError::Cause::unstable,
       fmt::format("instability: the HOMO-LUMO gap collapses under the local correlation "
                   "potential. {}. {}. A small basis can be the cause too: try a larger one, or a "
                   "stronger regularizer",
                   extent, advice_of_terms(model_)));
}

bool Strategy::may_break_symmetry() const {
  const auto [alpha, beta] = system_.molecule().spin_counts();
  return alpha == beta && !options_.break_symmetry;
}

void Strategy::fail() const {
  const Iteration& last = last_.last;
  if (result_.took_guarded_steps && !local_ && last.gap < numerics.guarded.least_stiffness) {
    fail(ConvergenceError::Cause::unstable,
         fmt::format("instability: the optimised orbitals close the gap, now {:.3f} Eh, and second "
                     "order then falls without bound. Regularise it (kappa){}, or use the recipe's "
                     "standard form",
                     last.gap, may_break_symmetry() ? ", try --break-symmetry" : ""));
  }
  if (last_.outcome == Outcome::gap_collapsed) {
    fail(
        ConvergenceError::Cause::unstable,
        fmt::format("instability: the HOMO-LUMO gap collapses, and a local potential needs a gap. "
                    "For a partly filled degenerate shell try another multiplicity{} or a geometry "
                    "of lower symmetry; else use the recipe's standard form",
                    may_break_symmetry() ? ", --break-symmetry" : ""));
  }
  const char* advice =
      exhausted() ? "Raise --max-iterations"
      : local_    ? "Check the geometry, charge and multiplicity, and try an uncontracted basis of "
                    "triple-zeta size or a stronger regularizer"
               : "Check the geometry, charge and multiplicity. Nearly degenerate levels, as in a "
                 "stretched bond, want more exact exchange";
  fail(ConvergenceError::Cause::not_converged,
       fmt::format("no convergence in {} iterations: the density still changes by {:.1e}, the "
                   "residual is {:.1e} and the gap {:.3f} Eh. {}",
                   iterations_, last.density_change, last.residual, last.gap, advice));
}

void Strategy::fail(ConvergenceError::Cause cause, const std::string& message) const {
  const Index groups = std::ranges::max(distant_groups(system_.molecule())) + 1;
  if (!local_ || exhausted() || groups == fragments_.size()) {
    throw ConvergenceError(cause, iterations_, message);
  }
  throw ConvergenceError(
      ConvergenceError::Cause::unstable, iterations_,
      fmt::format("instability: the molecule's {} fragments lie far apart and still share "
                  "electrons, so no step in the local potential between them can keep a gap. {} "
                  "the fragments one by one, or use the recipe's standard form. The solver ended "
                  "with: {}",
                  groups,
                  may_break_symmetry() ? "Use --break-symmetry for a stretched bond, run" : "Run",
                  message));
}

}  // namespace oepdh::detail
