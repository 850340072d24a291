#include "oepdh/solver/states/state_search.hpp"

#include <fmt/format.h>

#include "oepdh/solver/detail/channels.hpp"
#include "oepdh/solver/states/guarded_steps.hpp"
#include "oepdh/solver/states/guess.hpp"
#include "oepdh/solver/states/stability.hpp"
#include "oepdh/support/numerics.hpp"
#include "oepdh/system/configuration.hpp"

namespace oepdh::detail {
namespace {

using Status = Stability::Status;

void record(const SoftModes& modes, Stability& stability) {
  const auto curvature = [](const std::optional<SoftMode>& mode) {
    return mode ? std::optional(mode->curvature) : std::nullopt;
  };
  stability.status = Status::stable;
  stability.curvature = curvature(modes.own_spin);
  stability.spin_curvature = curvature(modes.opposite_spins);
  stability.spin_unstable = curves_down(modes.opposite_spins);
}

bool one_state(const Wavefunction& a, const Wavefunction& b, const Matrix& overlap) {
  for (std::size_t s = 0; s < a.size(); ++s) {
    const Matrix common = product_tn(a[s].occupied(), product(overlap, b[s].occupied()));
    if ((diagonalise(gram(common)).values.array() < 1 - numerics.states.largest_loss_in_one_state)
            .any())
      return false;
  }
  return true;
}

/// Leaves saddle points, or only judges the state, as the options say.
State stabilised(Converged converged, const SolveOptions& options, Strategy& strategy) {
  State state{std::move(converged)};
  const std::size_t channels = state.converged.wavefunction().size();
  Stability& stability = state.stability;
  bool drifted = false;
  for (int round = 0; options.stability != StabilityMode::off && !options.follow_occupations;
       ++round) {
    const Context& context = state.converged.assembler->context();
    const Model& model = state.converged.assembler->model();
    const SoftModes modes = softest_modes(model, context);
    record(modes, stability);
    std::optional<Wavefunction> lower;
    if (!drifted && curves_down(modes.own_spin)) lower = downhill(model, context, *modes.own_spin);
    if (lower && (options.stability == StabilityMode::check ||
                  round == numerics.states.most_saddle_points)) {
      stability.status = Status::unstable;
      break;
    }
    const bool parts_spins = !lower && options.break_symmetry && stability.spin_unstable;
    if (parts_spins) lower = downhill(model, context, *modes.opposite_spins);
    if (!lower || round > numerics.states.most_saddle_points) break;
    strategy.say(fmt::format("a saddle point at {:.8f} Eh: following it downhill{}",
                             state.converged.energy, parts_spins ? ", as the spins part" : ""));
    lower->resize(channels, Orbitals(lower->front()));
    const double before = std::exchange(state.converged, {}).energy;
    state.converged = strategy.descend(*lower);
    drifted = before - state.converged.energy < numerics.states.least_gain;
    stability.followed += drifted ? 0 : 1;
    stability.energy_change += drifted ? 0 : state.converged.energy - before;
  }
  return state;
}

/// Where states compete, each guess and method can end in a minimum of its own. Keeps the lower.
void try_descent(const Wavefunction& guess, const SolveOptions& options, Strategy& strategy,
                 State& state) {
  try {
    State other = stabilised(strategy.descend(guess), options, strategy);
    const double change = other.converged.energy - state.converged.energy;
    if (change > -numerics.states.least_gain_of_other_minimum ||
        other.stability.status != Status::stable)
      return;
    other.stability.followed = std::max(1, state.stability.followed);
    other.stability.energy_change = state.stability.energy_change + change;
    state = std::move(other);
  } catch (const ConvergenceError&) {
    return;  // The first state stands.
  }
}

/// Whether other states seem to lie close by. In a large molecule the grid pulls weakly on many
/// soft modes, which makes the last digits slow and says nothing of other states.
bool was_slow(const Strategy& strategy, const System& system) {
  const bool is_large = precision_of(system).held_error > 0 && system.molecule().atoms.size() > 3;
  return strategy.iterations() > numerics.states.most_plain_iterations &&
         (!is_large ||
          strategy.last_unsettled_iteration() >= numerics.states.most_settling_iterations);
}

/// Of a model without local terms. A rough start is a guess, and any other names the wanted state.
State mean_field_state(const Model& model, const System& system, const SolveOptions& options,
                       const Wavefunction& start, bool rough) {
  Strategy strategy(model, system, options);
  State state = stabilised(strategy.converge(start, rough), options, strategy);
  const bool hard = state.stability.followed > 0 || was_slow(strategy, system);
  const bool searches =
      rough && options.stability == StabilityMode::follow && !lone_atom(system.molecule());
  if (searches && hard) {
    strategy.say("several states compete: trying second-order steps from other guesses");
    const bool polarised = !spins_are_alike(state.converged.wavefunction());
    try_descent(start, options, strategy, state);
    if (polarised) try_descent(guess_from_polarised_atoms(model, system), options, strategy, state);
  }
  if (searches && has_bare_d_shell(system.molecule())) {
    strategy.say("an open d shell with few neighbours: trying other fillings of it");
    SolveOptions unheard = options;
    unheard.on_iteration = {};
    unheard.on_message = {};
    for (const Wavefunction& guess : other_fillings(state.converged.wavefunction())) {
      Strategy own(model, system, unheard);
      try_descent(guess, unheard, own, state);
    }
  }
  state.iterations = strategy.iterations();
  return state;
}

/// An OEP's energy is no function of a determinant alone. Its state is judged, and chosen, by its
/// mean field: the hybrid functional that has the same terms without the local correlation. So is
/// that of optimised orbitals.
class OepSearch {
 public:
  OepSearch(const Model& model, const System& system, const SolveOptions& options)
      : system_(system),
        options_(options),
        hybrid_(hybrid_form(model)),
        strategy_(model, system, options) {}

  State run(const std::optional<Wavefunction>& start) && {
    if (start) {
      state_.converged = strategy_.converge(*start, false);
    } else {
      converge_from(guess());
    }
    if (hybrid_ && options_.stability != StabilityMode::off && !options_.follow_occupations)
      judge();
    state_.iterations = strategy_.iterations();
    return std::move(state_);
  }

 private:
  /// Its iterations belong to the guess, so nobody hears of them. Nothing if it fails.
  std::optional<Wavefunction> solve_hybrid(const Wavefunction& from, bool rough) {
    const SolveOptions own{.on_message = options_.on_message,
                           .stability = options_.stability,
                           .break_symmetry = options_.break_symmetry};
    try {
      const State state = mean_field_state(*hybrid_, system_, own, from, rough);
      const Stability before = std::exchange(state_.stability, state.stability);
      state_.stability.followed += before.followed;
      state_.stability.energy_change += before.energy_change;
      return state.converged.wavefunction();
    } catch (const ConvergenceError&) {
      state_.stability.status = Status::unchecked;
      return std::nullopt;
    }
  }

  Wavefunction guess() {
    const int channels = channel_count(system_, options_);
    const GgaGuess& gga = gga_guess(system_, channels);
    if (!hybrid_ || (gga.clear_cut && !options_.break_symmetry)) return gga.wavefunction;
    strategy_.say("guess: the state of the functional's mean field");
    hybrid_state_ = solve_hybrid(guess_from_atoms(*hybrid_, system_, channels), true);
    return hybrid_state_.value_or(gga.wavefunction);
  }

  /// Whether guarded steps from there have led to a lower solution, which is then the state.
  bool finds_lower_state(const Wavefunction& start, const std::string& reason) {
    std::optional<Converged> other = strategy_.guard(start, reason);
    const double least_gain = numerics.states.least_gain_of_other_minimum;
    if (!other || other->energy > state_.converged.energy - least_gain) return false;
    state_.converged = std::move(*other);
    return true;
  }

  /// From a state of the mean field, DIIS can go uphill: to a saddle point where that state lies
  /// among others, or to another filling of the Kohn–Sham levels.
  void converge_from(const Wavefunction& start) {
    if (hybrid_state_ && state_.stability.followed > 0 && !options_.break_symmetry) {
      if (auto found = strategy_.guard(start, "the mean field has several states")) {
        state_.converged = std::move(*found);
        return;
      }
    }
    state_.converged = strategy_.converge(start, true);
    if (hybrid_state_ && !state_.converged.took_guarded_steps &&
        !one_state(state_.converged.wavefunction(), start, system_.overlap()))
      finds_lower_state(start, "the solution has left the mean field's state");
  }

  [[nodiscard]] bool has_own_energy_surface() const {
    const Assembler& solved = *state_.converged.assembler;
    return depends_on_occupied_space(solved.model(), system_, state_.converged.wavefunction());
  }

  /// Where the mean field curves down, the whole energy need not. It has the last word, if it is a
  /// function of the determinant.
  void leave_saddle_points() {
    for (int round = 0; is_plainly_saddle_point(); ++round) {
      state_.stability.status = Status::unstable;
      if (round == numerics.states.most_saddle_points || !has_own_energy_surface()) return;
      const Assembler& solved = *state_.converged.assembler;
      std::optional<Wavefunction> lower;
      try {
        lower = downhill(solved.model(), solved.context(), modes_.own_spin.value());
      } catch (const ConvergenceError&) {
        return;  // The gap closes on the way.
      }
      if (!lower) state_.stability.status = Status::stable;
      if (!lower || options_.stability == StabilityMode::check ||
          !finds_lower_state(*lower, "a saddle point"))
        return;
      record_own_state();
    }
  }

  /// Local correlation can undo what parted the spins in the mean field.
  [[nodiscard]] bool spins_have_rejoined() const {
    return hybrid_state_ && !spins_are_alike(*hybrid_state_) &&
           spins_are_alike(state_.converged.wavefunction());
  }

  [[nodiscard]] bool is_in_hybrid_state() const {
    return hybrid_state_ && !spins_have_rejoined() &&
           one_state(state_.converged.wavefunction(), *hybrid_state_, system_.overlap());
  }

  /// Judges the OEP's own orbitals. A descent of the mean field that they have undone is forgotten.
  void record_own_state() {
    Stability& stability = state_.stability;
    const Assembler& solved = *state_.converged.assembler;
    modes_ = softest_modes(hybrid_form(solved.model()).value(), solved.context());
    record(modes_, stability);
    if (spins_have_rejoined()) stability.spin_unstable = false;
    if (spins_have_rejoined() || is_plainly_saddle_point()) {
      stability.followed = 0;
      stability.energy_change = 0;
    }
  }

  [[nodiscard]] bool is_plainly_saddle_point() const {
    return state_.stability.curvature.value_or(0) < -numerics.states.oep_doubt;
  }

  void judge() {
    if (is_in_hybrid_state()) return;
    record_own_state();
    const bool doubtful = state_.stability.curvature.value_or(HUGE_VAL) < numerics.states.oep_doubt;
    if (!doubtful && !(options_.break_symmetry && state_.stability.spin_unstable)) return;
    if (hybrid_state_ && !options_.break_symmetry && has_own_energy_surface())
      return leave_saddle_points();

    const Stability before = state_.stability;
    const Wavefunction first = state_.converged.wavefunction();
    const double first_energy = state_.converged.energy;
    strategy_.say("checking the state with the functional's mean field");
    hybrid_state_ = solve_hybrid(first, false);
    if (!hybrid_state_ || state_.stability.followed == before.followed) return;
    strategy_.say("starting again from the stable state");
    state_.converged = {};
    converge_from(*hybrid_state_);
    if (first_energy < state_.converged.energy - numerics.states.least_gain_of_other_minimum &&
        has_own_energy_surface() && !finds_lower_state(first, "the first solution was lower")) {
      state_.converged.warnings.push_back(
          fmt::format("another solution lies lower, at {:.6f} Eh; --stability check ends on that",
                      first_energy));
    }
    if (is_in_hybrid_state()) return;
    const Wavefunction& second = state_.converged.wavefunction();
    if (spins_are_alike(first) == spins_are_alike(second) &&
        one_state(first, second, system_.overlap()))
      state_.stability = before;
    record_own_state();
    leave_saddle_points();
  }

  const System& system_;
  const SolveOptions& options_;
  std::optional<Model> hybrid_;
  Strategy strategy_;
  std::optional<Wavefunction> hybrid_state_;
  SoftModes modes_;  // Of the last record_own_state().
  State state_;
};

}  // namespace

State find_state(const Model& model, const System& system, const SolveOptions& options,
                 const std::optional<Wavefunction>& start) {
  if (model.given_orbitals) {
    State state{{std::make_unique<Assembler>(model, system)}};
    state.converged.energy = (*state.converged.assembler)(start.value(), 0).energy;
    return state;
  }
  if (!start && options.on_message) options.on_message("guess: atomic densities");
  State state =
      goes_beyond_mean_field(model) ? OepSearch(model, system, options).run(start)
      : start
          ? mean_field_state(model, system, options, *start, false)
          : mean_field_state(model, system, options,
                             guess_from_atoms(model, system, channel_count(system, options)), true);
  const auto [alpha, beta] = system.molecule().spin_counts();
  state.stability.broken_symmetry =
      alpha == beta && !spins_are_alike(state.converged.wavefunction());
  return state;
}

}  // namespace oepdh::detail
