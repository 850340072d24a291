#pragma once

#include <memory>

#include "oepdh/job/detail/journal.hpp"
#include "oepdh/job/detail/parallel/ranks.hpp"

namespace oepdh::detail {

/// Job::basis, or the default.
std::string orbital_basis_name(const Job& job);
BasisSet orbital_basis(const Job& job, const Molecule& molecule);

/// With the job's charge and multiplicity.
Molecule in_stated_state(Molecule molecule, const Job& job);

/// Throws InputError for a job with a field or a solvent.
void require_vacuum_for_bare_nuclei(const Job& job);

bool needs_virtual_orbitals(const ModelTerm& term);

/// Whether a fitting set must serve a correlation energy made of virtual orbitals. Weights do not
/// count, so that a scan over one keeps its set.
bool correlates_orbitals(const Model& model);

/// Applies a job's basis, state and settings to molecules. The job and the journal must outlive it.
class SystemMaker {
 public:
  SystemMaker(const Job& job, Journal& journal);

  /// With a share of the memory, for one of several calculations at a time.
  [[nodiscard]] SystemMaker for_one_of(int count) const;

  /// With the same share of the memory.
  [[nodiscard]] SystemMaker for_job(const Job& job) const;

  /// `correlated` is correlates_orbitals() of the models that will run on it.
  [[nodiscard]] std::unique_ptr<System> make(Molecule molecule, bool correlated) const;
  /// The same with these electrons in place of the job's. It has the nearest whole numbers.
  [[nodiscard]] std::unique_ptr<System> make(Molecule molecule, bool correlated,
                                             const std::optional<Electrons>& electrons) const;
  /// In a basis that comes with the molecule.
  [[nodiscard]] std::unique_ptr<System> make(Molecule molecule, BasisSet basis) const;

 private:
  /// A fitting set is the one that the job names, else the matching one, else generated.
  [[nodiscard]] std::unique_ptr<System> finish(Molecule molecule, BasisSet basis,
                                               std::optional<BasisSet> matching_fit) const;

  const Job& job_;
  Journal& journal_;
  std::size_t memory_;
};

/// Leaves this rank its share of a machine's cores and memory, unless the job names them, and keeps
/// all ranks but the first quiet.
SystemMaker sharing_machine(const Ranks& ranks, const Job& job, Journal& journal);

}  // namespace oepdh::detail
