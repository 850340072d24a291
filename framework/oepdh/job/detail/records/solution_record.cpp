#include "oepdh/job/detail/records/solution_record.hpp"

#include <cmath>

namespace oepdh::detail {
namespace {

FrontierLevels frontier_levels(const Frontier& frontier) {
  FrontierLevels levels{};
  levels.homo = frontier.homo;
  levels.lumo = frontier.lumo;
  levels.ip = frontier.ip;
  levels.ea = frontier.ea;
  levels.aufbau = frontier.aufbau;
  if (const std::optional<Discontinuity>& jump = frontier.discontinuity) {
    levels.discontinuity = jump->total();
    levels.discontinuity_exchange = jump->exchange;
    levels.discontinuity_correlation = jump->correlation;
  }
  return levels;
}

FrontierRecord frontier_record(const Properties& properties) {
  FrontierLevels levels = frontier_levels(properties.solution.frontier);
  const IpEa fractional = properties.fractional.value_or(IpEa{});
  if (properties.fractional) {
    levels.ip = fractional.ip;
    levels.ea = fractional.ea;
  }
  levels.ip_estimate.set_or_null(fractional.ip_estimate);
  levels.ea_estimate.set_or_null(fractional.ea_estimate);
  FrontierRecord record{levels, {}};
  record.spins.set_or_null(by_spin(properties.solution.channel_frontiers, frontier_levels));
  return record;
}

TermRecord term_record(const ModelTerm& term, const TermShare& share) {
  TermRecord record{term.slot, term.kind, term.label, term.treatment, term.weight, share.energy, {},
                    {},        {},        {}};
  for (const auto& [name, note] : share.notes) record.notes[name] = note;
  for (const auto& [name, value] : share.details) {
    const bool is_whole = value == std::round(value) && std::abs(value) < 1e15;
    record.details[name] = is_whole ? Json(std::llround(value)) : Json(value);
  }
  return record;
}

EnergyRecord energy_record(const Model& model, const Solution& solution) {
  std::vector<TermRecord> terms;
  for (std::size_t index = 0; index < model.terms.size(); ++index) {
    const ModelTerm& term = model.terms[index];
    if (term.only_for_orbitals) continue;
    const TermShare& share = solution.terms.at(index);
    TermRecord& record = terms.emplace_back(term_record(term, share));
    if (!share.formula_derivative) continue;
    record.name = model.formula.value().names.at(terms.size() - 1);
    record.formula_derivative = *share.formula_derivative;
  }
  const Energy& energy = solution.energy;
  EnergyRecord record{energy.total,
                      energy.nuclear,
                      energy.one_electron,
                      energy.hartree,
                      energy.exchange,
                      energy.correlation,
                      energy.dispersion,
                      terms,
                      {},
                      {}};
  if (energy.solvation) record.solvation = *energy.solvation;
  if (energy.formula_correction) record.formula_correction = *energy.formula_correction;
  return record;
}

OepRecord oep_record(const OepDiagnostics& oep) {
  OepRecord record{oep.basis_size,
                   oep.kept_rank,
                   oep.residual,
                   oep.exchange_constant,
                   oep.correlation_constant,
                   oep.homo_mismatch,
                   oep.fragments,
                   oep.step,
                   {}};
  record.strength.set_or_null(oep.strength);
  return record;
}

}  // namespace

SolutionRecord solution_record(const Model& model, const System& system,
                               const Properties& properties) {
  const Solution& solution = properties.solution;
  const std::optional<Density>& relaxed = properties.relaxed;
  SolutionRecord record{
      .iterations = solution.iterations,
      .unrestricted = solution.wavefunction.size() == 2,
      .stability = solution.stability,
      .energy = energy_record(model, solution),
      .frontier = frontier_record(properties),
      .dipole = relaxed ? system.dipole(relaxed->total()) : solution.dipole,
      .density_kind = std::string(name(relaxed ? relaxed->kind : DensityKind::determinant)),
      .determinant_dipole = solution.dipole,
      .spin_squared = solution.spin_squared,
      .oep = {},
      .accelerations = solution.accelerations};
  record.oep.set_or_null(by_spin(solution.oep, oep_record));
  return record;
}

SolutionRecord solution_record(const Inversion& inversion, const System& system,
                               const SpinMatrices& target) {
  SolutionRecord record{};
  FrontierLevels& levels = record.frontier.emplace().levels;
  for (const Orbitals& orbitals : inversion.wavefunction) {
    if (orbitals.occupied_count() == 0) continue;
    const double homo = orbitals.energies(orbitals.occupied_count() - 1);
    levels.homo = std::max(levels.homo.value_or(homo), homo);
    if (orbitals.virtual_count() == 0) continue;
    const double lumo = orbitals.energies(orbitals.occupied_count());
    levels.lumo = std::min(levels.lumo.value_or(lumo), lumo);
  }
  record.iterations = inversion.iterations;
  record.unrestricted = inversion.wavefunction.size() == 2;
  record.dipole = system.dipole(target.front() + target.back());
  record.density_kind.emplace("target");
  record.determinant_dipole = system.dipole(total_density(inversion.wavefunction));
  return record;
}

}  // namespace oepdh::detail
