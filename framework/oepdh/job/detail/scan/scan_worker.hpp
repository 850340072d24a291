#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "oepdh/job/detail/records/scan_records.hpp"
#include "oepdh/job/detail/scan/scan_plan.hpp"
#include "oepdh/job/detail/system_maker.hpp"

namespace oepdh::detail {

/// Solves points of a scan. It keeps the last molecule's integrals and the last point's orbitals.
///
/// A point converges if it does so from the last converged point of its series or from the guess.
/// That holds wherever a range starts, so ranks and restarts do not change the outcome. A
/// relaxed point starts from the geometry of the last converged one.
class ScanWorker {
 public:
  ScanWorker(const ScanPlan& plan, const SystemMaker& maker, const Job& job, Journal& journal);

  /// A failure is a result like any other.
  PointOutcome compute(std::size_t point);
  /// The next relaxed point starts from this XYZ text or, if it is empty, from its own molecule.
  void relax_from(const std::string& geometry);

 private:
  [[nodiscard]] std::optional<Electrons> electrons() const {
    return molecule_->electrons ? molecule_->electrons : job_.solver.electrons;
  }
  /// Makes `system_` ready for the molecule and this model.
  void prepare_system(const Model& model);
  /// Leaves `system_` at the minimum.
  Solution relax(const Assembly& assembly, std::vector<std::string>& warnings);
  Solution converge(const Model& model, std::size_t point);
  Solution solve_from(const Model& model, std::optional<Wavefunction> start);
  Solution continue_series(const Model& model);
  void catch_up(std::size_t point);

  const ScanPlan& plan_;
  const SystemMaker& maker_;
  const Job& job_;
  Journal& journal_;
  const ScanMolecule* molecule_ = nullptr;
  std::unique_ptr<System> system_;
  bool fits_correlation_ = false;          // Of `system_`.
  std::vector<Interaction> interactions_;  // Those that `system_` may hold integrals of.
  std::optional<Wavefunction> last_;
  std::optional<Matrix> relaxed_;  // The positions that the last relaxed point reached.
  std::size_t next_ = 0;           // The point that `last_` was left for.
};

}  // namespace oepdh::detail
