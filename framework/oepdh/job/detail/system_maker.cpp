#include "oepdh/job/detail/system_maker.hpp"

#include <algorithm>
#include <cstdlib>

#include "oepdh/integrals/fitting_basis.hpp"
#include "oepdh/io/basis_library.hpp"
#include "oepdh/job/detail/electron_numbers.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/machine.hpp"

namespace oepdh::detail {

std::string orbital_basis_name(const Job& job) { return job.basis.empty() ? "cc-pVTZ" : job.basis; }

BasisSet orbital_basis(const Job& job, const Molecule& molecule) {
  const BasisSet basis = load_basis(orbital_basis_name(job), molecule);
  return job.uncontract || job.basis.empty() ? uncontracted(basis) : basis;
}

Molecule in_stated_state(Molecule molecule, const Job& job) {
  // A file's multiplicity belongs to the file's charge.
  if (job.charge && *job.charge != molecule.charge) molecule.multiplicity = 0;
  molecule.charge = job.charge.value_or(molecule.charge);
  molecule.multiplicity = job.multiplicity.value_or(molecule.multiplicity);
  return molecule;
}

void require_vacuum_for_bare_nuclei(const Job& job) {
  if (job.field != Position{}) throw InputError("--field: a bare nucleus cannot be in a field");
  if (job.solvent)
    throw InputError("--solvent: a bare nucleus has no cavity; take a solvated ion, such as H3O+");
}

bool needs_virtual_orbitals(const ModelTerm& term) {
  return term.slot == Slot::correlation && term.treatment != Treatment::density_matrix &&
         !term.semilocal && !term.local_hybrid && !term.two_point;
}

bool correlates_orbitals(const Model& model) {
  return std::ranges::any_of(model.terms, needs_virtual_orbitals);
}

SystemMaker::SystemMaker(const Job& job, Journal& journal)
    : job_(job), journal_(journal), memory_(job.memory) {}

SystemMaker SystemMaker::for_job(const Job& job) const {
  SystemMaker maker(job, journal_);
  maker.memory_ = memory_;
  return maker;
}

SystemMaker SystemMaker::for_one_of(int count) const {
  SystemMaker maker = *this;
  maker.memory_ = (memory_ == 0 ? memory_limit() / 4 * 3 : memory_) / count;
  return maker;
}

std::unique_ptr<System> SystemMaker::make(Molecule molecule, bool correlated) const {
  return make(std::move(molecule), correlated, job_.solver.electrons);
}

std::unique_ptr<System> SystemMaker::make(Molecule molecule, bool correlated,
                                          const std::optional<Electrons>& electrons) const {
  molecule = in_stated_state(std::move(molecule), job_);
  if (electrons) molecule.charge = molecule.multiplicity = 0;
  validate(molecule);
  const std::string name = orbital_basis_name(job_);
  const bool uncontract = job_.uncontract || job_.basis.empty();
  BasisSet basis = orbital_basis(job_, molecule);
  if (electrons) set_nearest_state(molecule, *electrons, core_electrons_of(basis));

  std::optional<BasisSet> matching;
  if (job_.density_fit == "" && !uncontract) {
    matching = correlated ? load_correlation_fitting_basis(name, molecule)
                          : load_matching_fitting_basis(name, molecule);
  }
  const std::string named = job_.density_fit.value_or("");
  if (correlated && !named.empty() && fits_correlation_badly(named)) {
    journal_.warn("the fitting set " + in_quotes(named) +
                  " is not made for correlation, and can lose several per cent of it; "
                  "--density-fit without a name takes one that is");
  }
  return finish(std::move(molecule), std::move(basis), std::move(matching));
}

std::unique_ptr<System> SystemMaker::make(Molecule molecule, BasisSet basis) const {
  return finish(std::move(molecule), std::move(basis), std::nullopt);
}

std::unique_ptr<System> SystemMaker::finish(Molecule molecule, BasisSet basis,
                                            std::optional<BasisSet> matching_fit) const {
  Settings settings{job_.accuracy, std::move(matching_fit), memory_, job_.field};
  settings.solvent = job_.solvent;
  if (job_.plain) settings.accelerations = Accelerations::none();
  if (job_.density_fit && !settings.fitting_basis) {
    settings.fitting_basis = job_.density_fit->empty()
                                 ? generate_fitting_basis(molecule, basis)
                                 : load_auxiliary_basis(*job_.density_fit, molecule);
  }
  if (settings.fitting_basis && settings.fitting_basis->is_generated()) {
    throw InputError(
        "even-tempered functions are no fitting set; --density-fit without a name generates one");
  }
  journal_.warn(basis.warnings);
  return std::make_unique<System>(std::move(molecule), std::move(basis), std::move(settings));
}

SystemMaker sharing_machine(const Ranks& ranks, const Job& job, Journal& journal) {
  SystemMaker maker(job, journal);
  if (ranks.size() == 1) return maker;
  journal.silence_phases();
  if (!ranks.is_root()) journal.silence_all();
  const auto is_standard_input = [](const auto& source) {
    const auto* name = std::get_if<std::string>(&source);
    return name && *name == "-";
  };
  if (std::ranges::any_of(job.molecules, is_standard_input) ||
      std::ranges::any_of(job.recipes, is_standard_input)) {
    throw InputError("under MPI every rank reads the inputs: name a file, not standard input");
  }
  if (job.threads == 0 && !std::getenv("OMP_NUM_THREADS")) {
    const int cores = ranks.cores_on_this_machine() / ranks.on_this_machine();
    set_thread_count(std::clamp(cores, 1, thread_count()));
  }
  return job.memory == 0 ? maker.for_one_of(ranks.on_this_machine()) : maker;
}

}  // namespace oepdh::detail
