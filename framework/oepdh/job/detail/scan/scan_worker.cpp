#include "oepdh/job/detail/scan/scan_worker.hpp"

#include <algorithm>

#include "oepdh/derivatives/displacement.hpp"
#include "oepdh/job/detail/geometry/optimize.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

void mark_point(PointOutcome& point, const JobError& failure) {
  point.status = status_after(failure.kind);
  point.message = failure.message;
  point.errors.push_back(failure);
  if (point.converged) return;
  point.solution.iterations = failure.iterations;
  point.solution.energy.set_or_null({});
  point.solution.frontier.set_or_null({});
  point.solution.dipole.set_or_null({});
}

/// The end of a line of charges, such as H⁺.
PointOutcome bare_nuclei(Molecule molecule, const Job& job) {
  require_vacuum_for_bare_nuclei(job);
  for (const CorePotential& potential : orbital_basis(job, molecule).core_potentials)
    molecule.atoms.at(potential.atom).core_electrons = potential.core_electrons;
  PointOutcome result{};
  result.converged = true;
  result.solution.iterations = 0;
  EnergyRecord& energy = result.solution.energy.emplace(EnergyRecord{});
  energy.total = energy.nuclear = molecule.nuclear_repulsion();
  result.solution.frontier.set_or_null({});
  result.solution.dipole.set_or_null({});
  return result;
}

}  // namespace

ScanWorker::ScanWorker(const ScanPlan& plan, const SystemMaker& maker, const Job& job,
                       Journal& journal)
    : plan_(plan), maker_(maker), job_(job), journal_(journal) {}

PointOutcome ScanWorker::compute(std::size_t point) {
  PointOutcome result{};
  if (const auto& failure = plan_.molecule(point).failure) {
    mark_point(result, *failure);
    return result;
  }
  if (molecule_ != &plan_.molecule(point)) system_.reset();
  molecule_ = &plan_.molecule(point);
  const Assembly assembly = plan_.assemble(point);
  const Model& model = assembly.model;
  try {
    if (electrons() == Electrons{}) return bare_nuclei(molecule_->molecule, job_);
    std::vector<std::string> on_the_way;
    const Solution solution =
        job_.freeze.empty() ? converge(model, point) : relax(assembly, on_the_way);
    if (!job_.freeze.empty())
      result.geometry = frame_with_energy(system_->molecule(), solution.energy.total);
    Properties properties{solution};
    std::vector<std::string>& warnings = result.warnings.emplace(system_->basis().warnings);
    std::ranges::copy(on_the_way, std::back_inserter(warnings));
    std::ranges::copy(solution.warnings, std::back_inserter(warnings));
    // First without the extras, so that their failure does not cost the energy.
    result.solution = solution_record(model, *system_, properties);
    result.converged = true;
    if (job_.ip_ea && !model.has(Treatment::local)) {
      properties.fractional = fractional_ip_ea(model, *system_, solution, job_.solver);
    }
    if (job_.relaxed) properties.relaxed = requested_density(model, *system_, solution, warnings);
    result.solution = solution_record(model, *system_, properties);
  } catch (const std::exception&) {
    JobError failure = current_failure();
    if (result.converged) {
      failure.message.insert(0, "after the energy converged: ");
    } else {
      failure = with_recipe_advice(failure, plan_.pipeline(), job_, plan_.recipe_index(point));
    }
    mark_point(result, failure);
  }
  return result;
}

void ScanWorker::relax_from(const std::string& geometry) {
  relaxed_.reset();
  if (!geometry.empty())
    relaxed_ = positions_of(parse_geometry(geometry, "a stored point").front());
}

Solution ScanWorker::relax(const Assembly& assembly, std::vector<std::string>& warnings) {
  Job job = job_;
  job.freeze = molecule_->frozen;
  job.files = {};
  Journal journal({.on_message = [&](const std::string& text) { journal_.say(text); },
                   .on_warning = [&](const std::string& text) { warnings.push_back(text); },
                   .should_stop = job_.listener.should_stop});
  system_.reset();  // Before the next is made: memory holds one.
  JobOutcome outcome;
  outcome.assembly = assembly;
  outcome.system = maker_.make(molecule_->molecule, correlates_orbitals(assembly.model));
  if (relaxed_) outcome.system = moved_to(*outcome.system, *relaxed_);
  check_moving_atoms(job, assembly.model, *outcome.system);
  GeometryState state("", job, assembly, *outcome.system, {});
  optimize_geometry(job, journal, state, outcome);
  system_ = std::move(outcome.system);
  relaxed_ = positions_of(system_->molecule());
  return std::move(outcome.solution.value());
}

void ScanWorker::prepare_system(const Model& model) {
  // A point must not depend on the recipes beside it, so it gets the fitting set that a run would.
  const bool correlated = job_.density_fit && correlates_orbitals(model);
  if (!system_ || correlated != fits_correlation_) {
    system_.reset();  // Before the next is made: memory holds one.
    system_ = maker_.make(molecule_->molecule, correlated, electrons());
    fits_correlation_ = correlated;
  }
  // A system keeps the integrals of every μ that it has met, and a scan over μ would fill memory.
  std::vector<Interaction> wanted;
  for (const ModelTerm& term : model.terms) wanted.push_back(term.interaction);
  for (const Interaction& held : std::exchange(interactions_, wanted)) {
    if (std::ranges::count(wanted, held.label(), &Interaction::label) == 0) system_->release(held);
  }
}

Solution ScanWorker::converge(const Model& model, std::size_t point) {
  const bool opens_series = point % plan_.series_length() == 0;
  const bool follows_last = std::exchange(next_, point + 1) == point && !opens_series;
  if (follows_last) return continue_series(model);
  last_.reset();
  try {
    return solve_from(model, {});
  } catch (const ConvergenceError&) {
    catch_up(point);
    if (!last_) throw;
  }
  return solve_from(model, last_);
}

Solution ScanWorker::solve_from(const Model& model, std::optional<Wavefunction> start) {
  prepare_system(model);
  SolveOptions options = job_.solver;
  options.electrons = electrons();
  if (!model.given_orbitals) options.start = std::move(start);
  options.start_is_rough = !options.electrons;
  Solution solution = solve(model, *system_, options);
  last_ = solution.wavefunction;
  return solution;
}

Solution ScanWorker::continue_series(const Model& model) {
  if (!last_) return solve_from(model, {});
  try {
    return solve_from(model, last_);
  } catch (const ConvergenceError& from_last) {
    try {
      return solve_from(model, {});
    } catch (const ConvergenceError&) {
      throw ConvergenceError(from_last);
    }
  }
}

/// Goes back along the series to a point that converges from the guess, then on up to `point`.
void ScanWorker::catch_up(std::size_t point) {
  const auto visit = [&](std::size_t other) {
    try {
      solve_from(plan_.assemble(other).model, last_);
    } catch (const ConvergenceError&) {
      return;  // That point's own row reports it.
    }
  };
  std::size_t other = point;
  while (!last_ && other % plan_.series_length() != 0) visit(--other);
  while (last_ && ++other < point) visit(other);
}

}  // namespace oepdh::detail
