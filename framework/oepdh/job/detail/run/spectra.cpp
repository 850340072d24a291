#include "oepdh/job/detail/run/spectra.hpp"

#include <fmt/format.h>

#include "oepdh/analysis/detail/charge_transfer.hpp"
#include "oepdh/solver/detail/channels.hpp"

namespace oepdh::detail {
namespace {

const char* channel_name(int channel) { return channel == 0 ? "alpha" : "beta"; }

ExcitedStateRecord state_record(const Excitation& state, ExcitedSpin spin) {
  ExcitedStateRecord record{spin,     state.energy,         state.oscillator_strength,   state.from,
                            state.to, state.weight,         channel_name(state.channel), {},
                            {},       state.charge_distance};
  if (state.uncorrected_energy) record.uncorrected_energy = *state.uncorrected_energy;
  for (const OrbitalTransition& one : state.transitions)
    record.transitions.push_back({one.from, one.to, one.weight, channel_name(one.channel)});
  return record;
}

void warn_of_states(const std::vector<Excitation>& states, ExcitedSpin spin,
                    const AdiabaticKernel& kernel, const Solution& solution, Journal& journal) {
  double far_exchange = 0;
  for (const auto& [weight, interaction] : kernel.exchange)
    far_exchange += interaction.range == Range::erfc ? 0 : weight;
  for (int number = 0; const Excitation& state : states) {
    ++number;
    if (state.is_near_doubles) {
      journal.warn(
          "{} excitation {} lies near double excitations, where its second-order correction does "
          "not hold",
          name_of(spin), number);
    }
    if (kernel.is_own && !kernel.exchange.empty() && state.charge_transfer > 0.4 &&
        far_exchange < 0.99) {
      journal.warn(
          "{} excitation {} moves an electron between distant fragments. With {:g} of exact "
          "exchange at long range it is too low; a range-separated recipe has all of it",
          name_of(spin), number, far_exchange);
    }
  }
  if (kernel.is_own && !kernel.exchange.empty()) return;
  if (const auto warning = charge_transfer_warning(states, solution, name_of(spin)))
    journal.warn(*warning);
}

std::vector<Excitation> add_excitations(const Job& job, Journal& journal, JobOutcome& outcome) {
  const ExcitationRequest& wanted = job.excitations;
  const Model& model = outcome.assembly.model;
  const Solution& solution = outcome.solution.value();
  const AdiabaticKernel kernel = excitation_kernel(model);
  ExcitationsRecord record{kernel.name, wanted.tamm_dancoff ? "tamm-dancoff" : "full", {}};
  const bool two_spins = channel_count(*outcome.system, job.solver) == 2;
  std::vector<Excitation> all;
  std::vector<ExcitedSpin> spins;
  if (two_spins) spins.push_back(ExcitedSpin::unrestricted);
  if (!two_spins && wanted.singlets) spins.push_back(ExcitedSpin::singlet);
  if (!two_spins && wanted.triplets) spins.push_back(ExcitedSpin::triplet);
  for (const ExcitedSpin spin : spins) {
    const std::string what = fmt::format("{} excitations", name_of(spin));
    journal.say(what);
    journal.attempt(outcome.record, what, [&] {
      const std::vector<Excitation> found =
          excitations(model, *outcome.system, solution, {wanted.count, spin, wanted.tamm_dancoff});
      for (const Excitation& state : found) record.states.push_back(state_record(state, spin));
      all.insert(all.end(), found.begin(), found.end());
      warn_of_states(found, spin, kernel, solution, journal);
      if (std::ssize(found) < wanted.count)
        journal.warn("the basis has only {} {}", found.size(), what);
    });
  }
  outcome.record.excitations = std::move(record);
  return all;
}

std::vector<QuasiparticleRecord> level_records(const std::vector<Quasiparticle>& levels) {
  std::vector<QuasiparticleRecord> records;
  records.reserve(levels.size());
  for (const Quasiparticle& one : levels)
    records.push_back({one.energy, one.weight, one.orbital, channel_name(one.channel)});
  return records;
}

}  // namespace

std::vector<Excitation> add_spectra(const Job& job, Journal& journal, JobOutcome& outcome) {
  ResultRecord& result = outcome.record;
  result.excitations.set_or_null({});
  if (job.solvent && (job.excitations.count > 0 || job.quasiparticles > 0))
    journal.warn(note_on_frozen_solvent);
  std::vector<Excitation> states;
  if (job.excitations.count > 0) states = add_excitations(job, journal, outcome);
  if (job.quasiparticles <= 0) return states;
  journal.say("quasiparticles");
  journal.attempt(result, "--quasiparticles", [&] {
    const Quasiparticles found = quasiparticles(outcome.assembly.model, *outcome.system,
                                                outcome.solution.value(), job.quasiparticles);
    journal.warn(found.warnings);
    result.quasiparticles =
        QuasiparticlesRecord{level_records(found.ionisations), level_records(found.affinities)};
  });
  return states;
}

}  // namespace oepdh::detail
