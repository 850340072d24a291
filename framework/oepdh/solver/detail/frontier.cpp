#include "oepdh/solver/detail/frontier.hpp"

#include <algorithm>

#include "oepdh/support/linear_algebra.hpp"

namespace oepdh::detail {
namespace {

/// What the terms of one treatment add to ∂E/∂n of a level, beyond its orbital energy.
Discontinuity beyond_orbital_energy(const Model& model, const Assembler& assembler,
                                    const Solution& solution, int channel, Level level,
                                    Treatment treatment) {
  Discontinuity sum;
  if (level.count == 0) return sum;
  const Matrix density = assembler.context().orbitals(channel).level_density(level);
  for (std::size_t t = 0; t < model.terms.size(); ++t) {
    const ModelTerm& term = model.terms[t];
    if (!acts_as(term, treatment) || !term.expectation) continue;
    double& part = term.slot == Slot::exchange ? sum.exchange : sum.correlation;
    part += term.weight * assembler.expectation(term, t, channel, level);
    if (treatment == Treatment::local)
      part -= inner(density, solution.terms[t].potential[channel].matrix);
  }
  return sum;
}

/// With a fraction, the energy's slope either way is that of the partly filled orbital.
bool sets_frontier(const Context& context, int channel) {
  return context.orbitals(channel).has_fraction() || !has_fraction(context.wavefunction());
}

Frontier channel_frontier(const Model& model, const Assembler& assembler, const Solution& solution,
                          int channel) {
  const Orbitals& orbitals = assembler.context().orbitals(channel);
  const Level homo = orbitals.homo();
  const Level lumo = orbitals.lumo();
  Frontier frontier;
  if (homo.count > 0) frontier.homo = orbitals.energies.segment(homo.first, homo.count).mean();
  if (lumo.count > 0) frontier.lumo = orbitals.energies.segment(lumo.first, lumo.count).mean();
  frontier.aufbau = smallest_gap({orbitals}) > -degeneracy_tolerance;
  // On the orbitals of another functional, the levels say nothing of this one's IP and EA.
  if (!model.has(Treatment::local) || !model.orbitals_name.empty()) return frontier;
  if (!sets_frontier(assembler.context(), channel)) return frontier;

  const auto of = [&](Level level, Treatment treatment) {
    return beyond_orbital_energy(model, assembler, solution, channel, level, treatment);
  };
  // A term that is added afterwards enters by its self-energy, which the orbital energies lack.
  if (frontier.homo) frontier.ip = -(*frontier.homo + of(homo, Treatment::after_scf).total());
  if (!frontier.lumo || lacks_electron_affinity(model, assembler)) return frontier;
  const Discontinuity above = of(lumo, Treatment::local);
  const Discontinuity below = of(homo, Treatment::local);
  frontier.discontinuity = {above.exchange - below.exchange, above.correlation - below.correlation};
  frontier.ea =
      -(*frontier.lumo + frontier.discontinuity->total() + of(lumo, Treatment::after_scf).total());
  return frontier;
}

bool exceeds(const std::optional<double>& a, const std::optional<double>& b, double sign) {
  return a && (!b || sign * *a > sign * *b);
}

}  // namespace

bool lacks_electron_affinity(const Model& model, const Assembler& assembler) {
  return assembler.local_potentials().uses_closed_form() &&
         std::ranges::any_of(model.terms, [](const ModelTerm& term) {
           return term.weight != 0 && term.slot == Slot::correlation && term.expectation;
         });
}

void add_frontiers(const Model& model, const Assembler& assembler, Solution& solution) {
  Frontier& all = solution.frontier;
  for (int channel = 0; channel < assembler.context().channel_count(); ++channel) {
    const Frontier own = channel_frontier(model, assembler, solution, channel);
    solution.channel_frontiers.push_back(own);
    all.aufbau = all.aufbau && own.aufbau;
    if (!sets_frontier(assembler.context(), channel)) continue;
    if (exceeds(own.homo, all.homo, 1)) all.homo = own.homo;
    if (exceeds(own.lumo, all.lumo, -1)) all.lumo = own.lumo;
    if (exceeds(own.ip, all.ip, -1)) all.ip = own.ip;
    if (exceeds(own.ea, all.ea, 1)) {
      all.ea = own.ea;
      all.discontinuity = own.discontinuity;
    }
  }
}

}  // namespace oepdh::detail
