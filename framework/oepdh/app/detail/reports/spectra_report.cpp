#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "oepdh/app/detail/report.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/units.hpp"

namespace oepdh::detail {

std::string format_excitation_report(const ExcitationsRecord& excitations) {
  const bool is_corrected = std::ranges::any_of(
      excitations.states,
      [](const ExcitedStateRecord& state) { return state.uncorrected_energy.has_value(); });
  std::string text = fmt::format(
      "\nExcitations ({}) with the adiabatic kernel: {}\n"
      "It is not the exact kernel of orbital-dependent terms.\n{:>29}{:>10}{:>12}{}{:>10}   main "
      "parts\n",
      excitations.approximation, single_line(excitations.kernel), "Eh", "eV", "strength",
      is_corrected ? "  eV without (D)" : "", "shift, A");
  for (int number = 0; const ExcitedStateRecord& state : excitations.states) {
    std::vector<std::string> parts;
    parts.reserve(state.transitions.size());
    for (const TransitionRecord& one : state.transitions) {
      parts.push_back(fmt::format("{} -> {}{} ({:.0f} %)", one.from + 1, one.to + 1,
                                  state.spin == ExcitedSpin::unrestricted ? " " + one.channel : "",
                                  100 * one.weight));
    }
    text += fmt::format("{:4} {:<12}{:12.6f}{:10.4f}{:12.5f}{}{:10.2f}   {}\n", ++number,
                        name_of(state.spin), state.energy, state.energy * ev_per_hartree,
                        state.oscillator_strength,
                        state.uncorrected_energy
                            ? fmt::format("{:16.4f}", *state.uncorrected_energy * ev_per_hartree)
                            : "",
                        state.charge_distance * angstrom_per_bohr, fmt::join(parts, ", "));
  }
  return text;
}

std::string format_quasiparticle_report(const QuasiparticlesRecord& levels) {
  std::string text =
      fmt::format("\n{:<14}{:>12}{:>10}{:>10}   orbital\n", "Quasiparticles", "Eh", "eV", "weight");
  for (const auto& [kind, list] :
       {std::pair{"ionisation", &levels.ionisations}, {"affinity", &levels.affinities}}) {
    for (const QuasiparticleRecord& level : *list) {
      text += fmt::format("  {:<12}{:12.6f}{:10.4f}{:10.3f}   {} {}\n", kind, level.energy,
                          level.energy * ev_per_hartree, level.weight, level.orbital + 1,
                          level.channel);
    }
  }
  return text;
}

}  // namespace oepdh::detail
