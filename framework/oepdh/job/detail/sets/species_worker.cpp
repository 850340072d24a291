#include "oepdh/job/detail/sets/species_worker.hpp"

#include <algorithm>

#include "oepdh/analysis/density.hpp"
#include "oepdh/analysis/other_density.hpp"
#include "oepdh/analysis/parameter_changes.hpp"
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

SpeciesRecord SpeciesWorker::compute(const Variant& variant, bool with_dipole) {
  SpeciesRecord record{};
  try {
    solve_into(record, variant, with_dipole);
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

void SpeciesWorker::solve_into(SpeciesRecord& record, const Variant& variant, bool with_dipole) {
  const Model model = without_dispersion(recipe_list_.assemble(variant).model);
  if (species_.molecule.electron_count() == 0) {
    if (job_.field != Position{}) throw InputError("--field: a bare nucleus cannot be in a field");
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
  const Solution solution = solve(model, *system_, job_.solver);
  record.iterations = solution.iterations;
  record.warnings = solution.warnings;
  record.energy = solution.energy.total;
  record.spin_squared = solution.spin_squared;
  record.terms.emplace();
  for (const TermShare& share : solution.terms) record.terms->push_back(share.energy);
  if (with_dipole) record.dipole = dipole_length(model, solution);
  if (job_.density_driven) add_energy_on_other_density(record, model, solution);
  if (!variant.neighbours.empty())
    record.changes = changes(variant, model, solution, record.dipole);
  for (const ModelTerm& term : model.terms) {
    if (term.interaction.label() != Interaction{}.label()) system_->release(term.interaction);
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

double SpeciesWorker::dipole_length(const Model& model, const Solution& solution) const {
  return distance(has_relaxed_density(model)
                      ? system_->dipole(relaxed_density(model, *system_, solution).total())
                      : solution.dipole,
                  {});
}

std::vector<SpeciesChange> SpeciesWorker::changes(const Variant& variant, const Model& model,
                                                  const Solution& solution,
                                                  std::optional<double> dipole) const {
  std::vector<Model> neighbours;
  for (const std::string& neighbour : variant.neighbours) {
    neighbours.push_back(without_dispersion(recipe_list_.assemble(variant, neighbour).model));
  }
  std::vector<SpeciesChange> changes;
  if (!dipole) {
    if (const auto found = energy_changes(model, *system_, solution, neighbours)) {
      for (const double change : *found) changes.push_back({change, {}});
      return changes;
    }
  }
  // A dipole is not stationary, and neither is a term that is added to an OEP.
  SolveOptions options = job_.solver;
  options.start = solution.wavefunction;
  options.stability = StabilityMode::off;
  options.break_symmetry = false;
  for (const Model& neighbour : neighbours) {
    const Solution moved = solve(neighbour, *system_, options);
    changes.push_back({moved.energy.total - solution.energy.total, {}});
    if (dipole) changes.back().dipole = dipole_length(neighbour, moved) - *dipole;
  }
  return changes;
}

}  // namespace oepdh::detail
