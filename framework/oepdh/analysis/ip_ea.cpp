#include "oepdh/analysis/ip_ea.hpp"

#include "oepdh/analysis/detail/follow_up.hpp"
#include "oepdh/pipeline/detail/checked_terms.hpp"
#include "oepdh/solver/detail/held_error.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/solver/linearised.hpp"
#include "oepdh/solver/mean_field.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh {
namespace {

enum class Electron { removed, added };

/// A frontier level of one spin.
struct ChargedLevel {
  int channel = 0;
  double energy = 0;  ///< ε + Σ(ε)
  bool has_estimate = true;
};

/// The spin that gives up an electron most easily, or that binds another best.
std::optional<ChargedLevel> easiest_level(const Model& model, const Context& context,
                                          Electron electron) {
  // A semilocal potential can diverge for an empty spin, whose levels then mean nothing.
  const int last = context.channel_count() - 1;
  if (electron == Electron::added && context.orbitals(last).occupied_count() == 0 &&
      detail::uses_grid(model)) {
    return ChargedLevel{.channel = last, .has_estimate = false};
  }
  const double sign = electron == Electron::added ? 1 : -1;
  std::optional<ChargedLevel> best;
  for (int channel = 0; channel < context.channel_count(); ++channel) {
    const Orbitals& orbitals = context.orbitals(channel);
    const Level level = electron == Electron::added ? orbitals.lumo() : orbitals.homo();
    if (level.count == 0) continue;
    ChargedLevel found{channel, orbitals.energies.segment(level.first, level.count).mean(),
                       model.orbitals_name.empty()};
    for (const ModelTerm* term : detail::active_terms(model, Treatment::after_scf)) {
      if (term->expectation && model.orbitals_name.empty()) {
        found.energy += term->weight * detail::checked_expectation(*term, context, channel, level);
      } else {
        found.has_estimate = false;
      }
    }
    if (!best || sign * found.energy < sign * best->energy) best = found;
  }
  return best;
}

Wavefunction with_fractional_charge(const Wavefunction& neutral, int channel, Electron electron) {
  Wavefunction charged{neutral.front(), neutral.back()};
  Orbitals& orbitals = charged[channel];
  const Index count = orbitals.occupied_count();
  if (count == 0) {
    orbitals.coefficients = neutral.front().coefficients;
    orbitals.energies = neutral.front().energies;
  }
  if (electron == Electron::added) {
    orbitals.occupations(count) += fractional_charge;
  } else {
    orbitals.occupations(count - 1) -= fractional_charge;
  }
  return charged;
}

}  // namespace

IpEa fractional_ip_ea(const Model& model, const System& system, const Solution& solution,
                      const SolveOptions& options) {
  if (model.has(Treatment::local)) {
    throw InputError("an OEP takes no fractional charge: its IP and EA come from its levels");
  }
  if (detail::uses(model, Treatment::optimized))
    throw InputError("optimised orbitals take no fractional charge; run the ions instead");
  const Model linear = linearised(model, solution);
  const Context context = context_of(linear, system, solution.wavefunction);
  double neutral = solution.energy.total;
  if (detail::held_error(system, options) > 0) {
    SolveOptions again = options;
    again.start = solution.wavefunction;
    again.stability = StabilityMode::off;
    again.break_symmetry = false;
    again.for_differences = true;
    neutral = detail::solve_follow_up(model, system, again, "the last digits").energy.total;
  }
  const auto energy_change = [&](const ChargedLevel& level, Electron electron) {
    SolveOptions charged = options;
    charged.start = with_fractional_charge(solution.wavefunction, level.channel, electron);
    charged.follow_occupations = true;
    charged.break_symmetry = false;
    const std::string purpose = electron == Electron::added ? "the EA" : "the IP";
    return detail::solve_follow_up(model, system, charged, purpose).energy.total - neutral;
  };
  IpEa result;
  if (const auto homo = easiest_level(linear, context, Electron::removed)) {
    result.ip = energy_change(*homo, Electron::removed) / fractional_charge;
    if (homo->has_estimate) result.ip_estimate = -homo->energy;
  }
  if (const auto lumo = easiest_level(linear, context, Electron::added)) {
    result.ea = -energy_change(*lumo, Electron::added) / fractional_charge;
    if (lumo->has_estimate) result.ea_estimate = -lumo->energy;
  }
  return result;
}

}  // namespace oepdh
