#include "oepdh/app/detail/report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "oepdh/job/detail/outcome.hpp"
#include "oepdh/job/detail/records/json.hpp"
#include "oepdh/job/detail/records/recipe_json.hpp"
#include "oepdh/recipe/detail/keys.hpp"
#include "oepdh/recipe/detail/parameters.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/units.hpp"

namespace oepdh::detail {
namespace {

/// Calls `section(part, suffix)` for each spin that has orbitals of its own, and joins the texts.
template <class T, class Section>
std::string for_each_spin(const ResultRecord& result, const BySpin<T>& parts, Section section) {
  if (!result.solution.unrestricted.value()) return section(parts.alpha, "");
  return section(parts.alpha, ", alpha") + section(parts.beta, ", beta");
}

std::string settings_line(const Json& settings) {
  std::vector<std::string> items;
  for (const auto& item : settings.items()) {
    if (item.key() == "kind" || item.value() == "") continue;
    items.push_back(item.key() + " = " + single_line(trim(json_text(item.value(), -1))));
  }
  return fmt::format("{}", fmt::join(items, ", "));
}

std::string input_line(std::string_view label, const std::string& value) {
  return value.empty() ? "" : fmt::format("{:<16}{}\n", label, single_line(value));
}

std::string recipe_section(const ResultRecord& result, const Assembly& assembly) {
  const Recipe& recipe = assembly.source;
  if (result.command == Task::invert) return input_line("OEP policies of", recipe.name);
  std::string text = input_line("Recipe", recipe.name) + input_line("", recipe.description) +
                     input_line("", recipe.citation);
  for (const auto& [flag, value] : result.options) {
    const auto* changes = std::get_if<std::vector<std::string>>(&value);
    if (flag != "set" || !changes) continue;
    for (const std::string& change : *changes) text += input_line("Changed by", change);
  }
  text += input_line("Parameters", settings_line(Parameters(recipe).values()));
  if (const auto& dispersion = assembly.resolved.dispersion)
    text += input_line("Dispersion",
                       dispersion->kind + " (" + settings_line(choice_json(*dispersion)) + ")");
  if (recipe.orbitals)
    text += input_line("Orbitals of",
                       recipe.orbitals->name + ", as are the levels and the determinant");
  return text;
}

std::string system_section(const SystemRecord& system) {
  const auto& [molecule, basis, settings] = system;
  std::string text = input_line("Molecule", molecule.title);
  const std::string spins =
      molecule.electrons_by_spin
          ? fmt::format("alpha and beta {}", fmt::join(*molecule.electrons_by_spin, " and "))
          : fmt::format("multiplicity {}", molecule.multiplicity);
  text += input_line("", fmt::format("atoms {}, electrons {}, charge {}, {}", molecule.atoms.size(),
                                     molecule.electrons.dump(), molecule.charge.dump(), spins));
  text += input_line("Basis", fmt::format("{}: {} spherical functions, {} orbitals", basis.name,
                                          basis.functions, basis.orbitals));
  int in_cores = 0;
  for (const AtomRecord& atom : molecule.atoms) in_cores += atom.core_electrons;
  if (in_cores > 0)
    text += input_line("", fmt::format("with ECPs for {} more electrons", in_cores));
  const std::string integrals = settings.density_fit
                                    ? "integrals fitted in " + settings.density_fit->name
                                    : "Cholesky-decomposed integrals";
  text += input_line("Accuracy", fmt::format("{}, {}", name_of(settings.accuracy), integrals));
  if (settings.field != Position{})
    text += input_line("Field", fmt::format("{} a.u.", fmt::join(settings.field, ", ")));
  if (const auto& solvent = settings.solvent) {
    text += input_line("Solvent",
                       fmt::format("{}{}C-PCM with the permittivity {}", solvent->name,
                                   solvent->name.empty() ? "" : ", ", solvent->permittivity));
  }
  return text;
}

std::string energy_section(const EnergyRecord& energy) {
  std::string text = fmt::format("\n{:<52}{:>18}\n", "Energy", "Eh");
  const auto line = [&](const std::string& label, double value) {
    text += fmt::format("  {:<50}{:18.10f}\n", label, value);
  };
  line("nuclear", energy.nuclear);
  line("one-electron", energy.one_electron);
  line("Hartree", energy.hartree);
  const auto last_named =
      std::find_if(energy.terms.rbegin(), energy.terms.rend(),
                   [](const TermRecord& term) { return term.name.has_value(); });
  for (const Slot slot : {Slot::exchange, Slot::correlation}) {
    line(name_of(slot), slot == Slot::exchange ? energy.exchange : energy.correlation);
    for (const TermRecord& term : energy.terms) {
      if (term.slot != slot) continue;
      const char* note = term.treatment == Treatment::after_scf ? ", after the SCF" : "";
      if (term.treatment == Treatment::local) note = ", OEP";
      if (term.treatment == Treatment::optimized) note = ", orbital-optimised";
      line(fmt::format("  {:.6g} × {}{}", term.weight, single_line(term.label), note), term.energy);
      if (term.name) {
        text += fmt::format("      {}; the derivative of [energy] by it is {:.6f}\n", *term.name,
                            term.formula_derivative.value());
      }
      if (!term.details.is_null()) text += "      " + settings_line(term.details) + '\n';
      if (!term.notes.is_null()) text += "      " + settings_line(term.notes) + '\n';
    }
    if (last_named != energy.terms.rend() && last_named->slot == slot)
      line("  [energy], less the sum of its terms", energy.formula_correction.value());
  }
  if (energy.dispersion.value_or(0) != 0) line("dispersion", *energy.dispersion);
  if (energy.solvation) line("solvation", *energy.solvation);
  line("total", energy.total);
  return text;
}

std::string level_line(std::string_view label, double value) {
  return fmt::format("  {:<40}{:14.6f}{:14.4f}\n", label, value, value * ev_per_hartree);
}

std::string level_heading(const std::string& title) {
  return fmt::format("\n{:<42}{:>14}{:>14}\n", title, "Eh", "eV");
}

std::string frontier_section(const std::string& title, const FrontierLevels& levels) {
  std::string text;
  const auto line = [&](const char* label, std::optional<double> level) {
    if (level) text += level_line(label, *level);
  };
  line("HOMO", levels.homo);
  line("LUMO", levels.lumo);
  line("ionisation potential (IP), as a slope", levels.ip);
  line("  estimate from the self-energy", levels.ip_estimate);
  line("electron affinity (EA), as a slope", levels.ea);
  line("  estimate from the self-energy", levels.ea_estimate);
  line("derivative discontinuity", levels.discontinuity);
  line("  exchange", levels.discontinuity_exchange);
  line("  correlation", levels.discontinuity_correlation);
  return text.empty() ? text : level_heading(title) + text;
}

std::string orbital_section(const Orbitals& orbitals, const std::string& spin) {
  const Index occupied = (orbitals.occupations.array() == 1).count();
  std::string text = level_heading("Levels" + spin);
  const Index end = std::min(occupied + 6, orbitals.energies.size());
  for (Index p = std::max<Index>(0, occupied - 12); p < end; ++p) {
    const double n = orbitals.occupations[p];
    const std::string filling = n == 1   ? "occupied"
                                : n == 0 ? "virtual"
                                         : fmt::format("holds {:g}", n);
    text += level_line(fmt::format("{:4}  {}", p + 1, filling), orbitals.energies[p]);
  }
  return text;
}

std::string polarizability_section(const Matrix& tensor) {
  std::string text =
      fmt::format("\n{:<22}{:>12}{:>12}{:>12}\n", "Polarizability (a.u.)", "x", "y", "z");
  for (Index k = 0; k < 3; ++k) {
    text += fmt::format("  {:<20}", "xyz"[k]);
    for (const double part : tensor.row(k))
      text += fmt::format("{:12.3f}", std::abs(part) < 5e-4 ? 0 : part);
    text += '\n';
  }
  return text + fmt::format("  {:<20}{:12.3f}\n", "mean", tensor.trace() / 3);
}

std::string dipole_section(const SolutionRecord& solution) {
  std::string text =
      fmt::format("\n{:<22}{:>12}{:>12}{:>12}{:>12}\n", "Dipole (a.u.)", "x", "y", "z", "|debye|");
  const auto line = [&](std::string_view kind, Position dipole) {
    for (double& part : dipole) part = std::abs(part) < 5e-7 ? 0 : part;  // Not "-0.000000".
    text += fmt::format("  {:<20}{:12.6f}{:12.4f}\n", kind, fmt::join(dipole, ""),
                        distance(dipole, {}) * debye_per_atomic_unit);
  };
  const std::string_view determinant = name(DensityKind::determinant);
  line(determinant, solution.determinant_dipole.value());
  if (solution.density_kind != determinant)
    line(solution.density_kind.value(), solution.dipole.value());
  return text;
}

std::string oep_line(const std::string& label, const std::string& value) {
  return fmt::format("  {:<28}{}\n", label, value);
}

std::string rank_lines(Index kept, Index size, std::optional<double> strength,
                       const std::string& spin) {
  return oep_line("kept rank" + spin, fmt::format("{} of {}", kept, size)) +
         (strength ? oep_line("chosen strength" + spin, fmt::format("{:.1e}", *strength)) : "");
}

std::string oep_diagnostics(const OepRecord& oep, const std::string& spin) {
  std::string text = rank_lines(oep.kept_rank, oep.basis_size, oep.strength, spin);
  text += oep_line("residual" + spin, fmt::format("{:.1e}", oep.residual));
  text += oep_line("HOMO constants" + spin,
                   fmt::format("{:.6f} Eh (exchange), {:.6f} Eh (correlation)",
                               oep.exchange_constant, oep.correlation_constant));
  text += oep_line("HOMO mismatch" + spin, fmt::format("{:.1e} Eh", oep.homo_mismatch));
  if (oep.fragments == 1) return text;
  return text + oep_line("fragments" + spin, fmt::format("{}, with a step of {:.6f} Eh",
                                                         oep.fragments.value(), oep.step.value()));
}

std::string oep_section(const ResultRecord& result, const Recipe& resolved) {
  std::string text = "\nOEP\n";
  for (const SlotKey& key : slot_keys) {
    const auto& choice = (resolved.orbitals ? *resolved.orbitals : resolved).*key.member;
    if (key.section != "oep" || !choice) continue;
    const std::string options = settings_line(choice_json(*choice));
    text += oep_line(std::string(key.name),
                     single_line(choice->kind) + (options.empty() ? "" : " (" + options + ")"));
  }
  if (!result.inversion)
    return text + for_each_spin(result, result.solution.oep.value(), oep_diagnostics);
  const auto inverted = [&](const InvertedSpinRecord& one, const std::string& spin) {
    return rank_lines(one.kept_rank, result.inversion->basis_size, one.strength, spin) +
           oep_line("constant" + spin, fmt::format("{:.6f} Eh", one.constant));
  };
  return text + for_each_spin(result, result.inversion->spins, inverted);
}

std::string stability_line(const Stability& stability) {
  std::string text = fmt::format("Stability: {}", name_of(stability.status));
  if (stability.followed > 0) {
    text += fmt::format(", after leaving {} higher solution{} downhill by {:.6f} Eh",
                        stability.followed, stability.followed == 1 ? "" : "s",
                        -stability.energy_change);
  }
  if (stability.spin_unstable) text += "; an unrestricted solution lies lower";
  if (stability.broken_symmetry) text += "; the spin symmetry is broken";
  return text + ".\n";
}

std::string solution_sections(const JobOutcome& outcome) {
  const ResultRecord& result = outcome.record;
  const SolutionRecord& solution = result.solution;
  std::string text =
      outcome.assembly.model.given_orbitals
          ? "\nEvaluated on the given orbitals.\n"
          : fmt::format("\nConverged in {} iterations.\n", solution.iterations.value());
  if (solution.stability) text += stability_line(*solution.stability);
  if (solution.energy) text += energy_section(*solution.energy);
  if (result.inversion) {
    text += fmt::format("\nDensity error left  {:.3e} electrons\nKinetic energy T_s  {:.8f} Eh\n",
                        result.inversion->density_error, result.inversion->kinetic_energy);
  }
  const Wavefunction& orbitals = outcome.fields.value().wavefunction;
  text +=
      for_each_spin(result, BySpin<Orbitals>{orbitals.front(), orbitals.back()}, orbital_section);
  const FrontierRecord& frontier = solution.frontier.value();
  text += frontier_section("Frontier", frontier.levels);
  if (frontier.levels.ip) text += note_on_ip_and_ea;
  if (frontier.levels.ip && result.system.value().settings.solvent) text += note_on_ions_in_solvent;
  if (solution.unrestricted.value() && frontier.spins) {
    text += frontier_section("Frontier, alpha", frontier.spins->alpha);
    text += frontier_section("Frontier, beta", frontier.spins->beta);
    text += fmt::format("\n<S^2> of the determinant  {:.6f}\n", solution.spin_squared.value());
  }
  text += dipole_section(solution);
  if (solution.oep || result.inversion) text += oep_section(result, outcome.assembly.resolved);
  if (result.polarizability) text += polarizability_section(*result.polarizability);
  if (result.excitations) text += format_excitation_report(*result.excitations);
  if (result.quasiparticles) text += format_quasiparticle_report(*result.quasiparticles);
  if (result.adiabatic_connection) text += format_adiabatic_report(*result.adiabatic_connection);
  if (result.fields) text += "\nDensity in the fields: " + solution.density_kind.value() + "\n";
  return text + format_geometry_report(result);
}

}  // namespace

std::string format_report(const Result& found) {
  const ResultRecord& result = found.outcome().record;
  if (result.scan) return format_scan_report(*result.scan);
  if (result.assessment) return format_set_report(*result.assessment, result.fit);
  if (result.diagnosis) return format_diagnosis_report(*result.diagnosis);
  if (result.potentials) return format_potentials_report(*result.potentials);
  if (!result.system) return "";  // On any rank but the first.
  std::string text =
      recipe_section(result, found.outcome().assembly) + system_section(*result.system);
  text += result.converged ? solution_sections(found.outcome()) : "\nNOT CONVERGED: no result.\n";
  text += '\n';
  for (const JobError& error : result.errors) text += "Error: " + single_line(error.message) + '\n';
  for (const std::string& warning : result.warnings)
    text += "Warning: " + single_line(warning) + '\n';
  return text + fmt::format("oepdh {}: {:.2f} s, {:.0f} MB\n", result.versions.oepdh,
                            result.timings.total, static_cast<double>(result.peak_memory) / 1e6);
}

}  // namespace oepdh::detail
