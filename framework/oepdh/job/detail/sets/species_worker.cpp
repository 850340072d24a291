#include "oepdh/job/detail/sets/species_worker.hpp"

#include <algorithm>

#include "oepdh/analysis/density.hpp"
#include "oepdh/analysis/excitations.hpp"
#include "oepdh/analysis/other_density.hpp"
#include "oepdh/analysis/parameter_changes.hpp"
#include "oepdh/derivatives/polarizability.hpp"
#include "oepdh/job/detail/sets/extrapolation.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

/// A record lacks it, so that it serves every choice of dispersion.
Model without_dispersion(Model model) {
  model.dispersion = {};
  return model;
}

}  // namespace

SpeciesWorker::SpeciesWorker(const Species& species, const RecipeList& recipe_list,
                             const SystemMaker& maker, const Job& job)
    : species_(species), recipe_list_(recipe_list), maker_(maker), job_(job) {}

SpeciesRecord SpeciesWorker::compute(const Variant& variant, const std::vector<Property>& wanted) {
  SpeciesRecord record{};
  try {
    solve_into(record, variant, wanted);
    return record;
  } catch (const std::exception&) {
    const JobError failure = current_failure();
    SpeciesRecord failed{};
    failed.status = status_after(failure.kind);
    failed.kind = failure.kind;
    failed.message = failure.message;
    failed.iterations = failure.iterations;
    failed.after_energy = record.energy.has_value();
    return failed;
  }
}

void SpeciesWorker::solve_into(SpeciesRecord& record, const Variant& variant,
                               const std::vector<Property>& wanted) {
  const Model model = without_dispersion(recipe_list_.assemble(variant).model);
  if (species_.molecule.electron_count() == 0) {
    require_vacuum_for_bare_nuclei(job_);
    record.energy = species_.molecule.nuclear_repulsion();
    record.terms = std::vector<double>(model.terms.size());
    if (job_.density_driven) record.energy_on_other_density = *record.energy;
    record.changes.resize(variant.neighbours.size());
    return;
  }
  const bool correlated = job_.density_fit && correlates_orbitals(model);
  if (!system_ || correlated != fits_correlation_) {
    system_.reset();  // Before the next is made: memory holds one.
    system_ = maker_.make(species_.molecule, correlated);
    fits_correlation_ = correlated;
    other_orbitals_.reset();
  }
  SolveOptions options = job_.solver;
  if (!variant.neighbours.empty()) options.for_differences = true;
  const Solution solution = solve(model, *system_, options);
  record.iterations = solution.iterations;
  record.warnings = solution.warnings;
  record.energy = solution.energy.total;
  record.spin_squared = solution.spin_squared;
  record.terms.emplace();
  for (const TermShare& share : solution.terms) record.terms->push_back(share.energy);
  record.properties = properties(model, solution, wanted, record.warnings);
  if (job_.density_driven) add_energy_on_other_density(record, model, solution);
  if (!variant.neighbours.empty())
    record.changes = changes(variant, model, solution, wanted, record.properties);
  for (const ModelTerm& term : model.terms) {
    if (term.interaction.label() != Interaction{}.label()) system_->release(term.interaction);
  }
  if (!job_.extrapolate.empty() && std::ranges::any_of(model.terms, is_extrapolated))
    extrapolate(record, variant, model);
}

/// The correction follows a parameter through the terms' weights alone.
void SpeciesWorker::extrapolate(SpeciesRecord& record, const Variant& variant, const Model& model) {
  const Job job = in_smaller_basis(job_);
  const auto system = maker_.for_job(job).make(species_.molecule, true);
  const Solution smaller = solve(model, *system, job.solver);
  for (const std::string& warning : smaller.warnings) {
    if (std::ranges::count(record.warnings, warning) == 0)
      record.warnings.push_back("in the smaller basis, " + warning);
  }
  if (std::abs(smaller.spin_squared - record.spin_squared.value()) > 0.05)
    record.warnings.emplace_back(
        "<S^2> differs between the two bases, so they may give two states");
  const double factor = extrapolation_factor(job_);
  std::vector<double> corrections(model.terms.size());
  for (std::size_t t = 0; t < corrections.size(); ++t) {
    double& energy = record.terms.value()[t];
    if (is_extrapolated(model.terms[t]))
      corrections[t] = factor * (energy - smaller.terms[t].energy);
    energy += corrections[t];
    record.energy.value() += corrections[t];
  }
  for (std::size_t n = 0; n < record.changes.size(); ++n) {
    const Model moved = recipe_list_.assemble(variant, variant.neighbours[n]).model;
    for (std::size_t t = 0; t < corrections.size(); ++t) {
      if (corrections[t] == 0) continue;
      record.changes[n].energy +=
          corrections[t] * (moved.terms.at(t).weight / model.terms[t].weight - 1);
    }
  }
}

void SpeciesWorker::add_energy_on_other_density(SpeciesRecord& record, const Model& model,
                                                const Solution& solution) {
  try {
    if (!other_orbitals_) {
      const Model other =
          recipe_list_.pipeline().assemble(recipe_of(job_.density_driven.value())).model;
      other_orbitals_ = solve(without_dispersion(other), *system_, job_.solver).wavefunction;
    }
    record.energy_on_other_density =
        energy_on_other_density(model, *system_, solution, *other_orbitals_);
  } catch (const ConvergenceError& error) {
    record.warnings.push_back(std::string("--density-driven has no value: ") + error.what());
  }
}

SpeciesProperties SpeciesWorker::properties(const Model& model, const Solution& solution,
                                            const std::vector<Property>& wanted,
                                            std::vector<std::string>& warnings) const {
  const auto wants = [&](Property property) { return std::ranges::count(wanted, property) > 0; };
  SpeciesProperties found{};
  if (solution.frontier.homo) found.ionisation = -*solution.frontier.homo;
  if (wants(Property::dipole)) {
    found.dipole =
        distance(has_relaxed_density(model)
                     ? system_->dipole(relaxed_density(model, *system_, solution).total())
                     : solution.dipole,
                 {});
  }
  if (wants(Property::polarizability_x) || wants(Property::polarizability_y) ||
      wants(Property::polarizability_z)) {
    const Polarizability whole = polarizability(model, *system_, solution, job_.solver);
    std::ranges::copy(whole.warnings, std::back_inserter(warnings));
    found.polarizability_x = whole.tensor(0, 0);
    found.polarizability_y = whole.tensor(1, 1);
    found.polarizability_z = whole.tensor(2, 2);
  }
  const auto lowest = [&](ExcitedSpin spin) {
    const std::vector<Excitation> states =
        excitations(model, *system_, solution, {1, spin, job_.excitations.tamm_dancoff});
    if (states.empty()) throw InputError("the basis has no excited state");
    if (states[0].is_near_doubles)
      warnings.emplace_back("the excited state lies near double excitations");
    return states[0].energy;
  };
  if (wants(Property::singlet)) found.singlet = lowest(ExcitedSpin::singlet);
  if (wants(Property::triplet)) found.triplet = lowest(ExcitedSpin::triplet);
  return found;
}

std::vector<SpeciesChange> SpeciesWorker::changes(const Variant& variant, const Model& model,
                                                  const Solution& solution,
                                                  const std::vector<Property>& wanted,
                                                  const SpeciesProperties& here) const {
  std::vector<Model> neighbours;
  for (const std::string& neighbour : variant.neighbours) {
    neighbours.push_back(without_dispersion(recipe_list_.assemble(variant, neighbour).model));
  }
  std::vector<SpeciesChange> changes;
  if (wanted.empty()) {
    if (const auto found = energy_changes(model, *system_, solution, neighbours)) {
      for (const double change : *found) changes.push_back({change, {}});
      return changes;
    }
  }
  // A property is not stationary, and neither is a term that is added to an OEP.
  SolveOptions options = job_.solver;
  options.start = solution.wavefunction;
  options.stability = StabilityMode::off;
  options.break_symmetry = false;
  options.for_differences = true;
  for (const Model& neighbour : neighbours) {
    const Solution moved = solve(neighbour, *system_, options);
    std::vector<std::string> ignored;
    SpeciesProperties change = properties(neighbour, moved, wanted, ignored);
    for (const auto member : SpeciesProperties::all) {
      if (auto& value = change.*member) *value -= (here.*member).value();
    }
    changes.push_back({moved.energy.total - solution.energy.total, change});
  }
  return changes;
}

}  // namespace oepdh::detail
