#pragma once

#include <memory>

#include "oepdh/solver/detail/assembler.hpp"
#include "oepdh/solver/solve.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {

struct Converged {
  std::unique_ptr<Assembler> assembler;  ///< Its last sum is the solution's.
  double energy = 0;                     ///< Without the terms that are added afterwards.
  std::vector<std::string> warnings{};
  bool took_guarded_steps = false;

  [[nodiscard]] const Wavefunction& wavefunction() const {
    return assembler->context().wavefunction();
  }
};

/// Leads orbitals to a stationary point. All its calls share one count of iterations, and each
/// throws ConvergenceError where it finds none. Its arguments must outlive it and its results.
class Strategy {
 public:
  Strategy(const Model& model, const System& system, const SolveOptions& options);

  /// By DIIS and then, if need be, by safer steps. A rough start takes the accelerations.
  Converged converge(const Wavefunction& start, bool rough);
  /// By steps that only lower the energy, for a model without local terms.
  Converged descend(const Wavefunction& start);

  /// By take_guarded_steps(), for this reason. Nothing where those fail or do not apply.
  std::optional<Converged> guard(const Wavefunction& start, const std::string& reason);

  [[nodiscard]] int iterations() const { return iterations_; }
  /// The last of them in which the density still changed by more than `states.settled_change`.
  [[nodiscard]] int last_unsettled_iteration() const { return unsettled_; }
  void say(const std::string& message) const;

 private:
  struct Damping {
    double mixing = 1;
    double level_shift = 0;
  };

  [[nodiscard]] bool exhausted() const { return iterations_ >= options_.max_iterations; }
  [[nodiscard]] LoopSettings loop_settings(const Wavefunction& from, Damping damping);
  bool solves(const Wavefunction& from, Damping damping, bool accelerated = false);
  bool solves_at_first_attempt(const Wavefunction& start, bool rough);
  bool accepts_last();
  /// Whether the result lies above an iteration that led to it.
  [[nodiscard]] bool has_gone_uphill() const;
  bool solves_in_fragments(const Wavefunction& start);
  bool solves_in_closed_form(const Wavefunction& start);
  bool solves_by_guarded_steps(const Wavefunction& start, const std::string& reason);
  bool reaches_waypoint(double share, const Wavefunction& from, double least_gap);
  bool steps_up_correlation(const Wavefunction& start);
  [[noreturn]] void fail_under_correlation(double share, double first_gap, double last_gap) const;
  [[nodiscard]] bool may_break_symmetry() const;
  [[noreturn]] void fail() const;
  [[noreturn]] void fail(ConvergenceError::Cause cause, const std::string& message) const;

  const Model& model_;
  const System& system_;
  const SolveOptions& options_;
  bool local_;
  int patience_when_far_ = LoopSettings{}.patience_when_far;
  int iterations_ = 0;
  int unsettled_ = 0;
  Fragments fragments_;
  LoopResult last_;
  std::pair<double, Wavefunction> lowest_;          // Of the iterations since converge() began.
  std::pair<double, Wavefunction> least_residual_;  // Of an attempt's, those that may have settled.
  Converged result_;
};

}  // namespace oepdh::detail
