#pragma once

#include "oepdh/solver/acceleration/acceleration.hpp"
#include "oepdh/solver/acceleration/sketched_term.hpp"
#include "oepdh/solver/detail/local_potentials.hpp"
#include "oepdh/solver/detail/model_parts.hpp"

namespace oepdh::detail {

/// A KohnShamBuilder: sum_terms() inside any accelerations. It keeps the last sum.
class Assembler {
 public:
  /// Without accelerations. The system must outlive it.
  Assembler(const Model& model, const System& system, GridUse grid = GridUse::fine,
            LocalPotentials local = LocalPotentials());

  /// Adds those that the system's settings allow and the model gains from, for a run from a guess
  /// that ends at a density change of `tolerance`. Each held part may move the density by
  /// `held_error`, so with 0 none is held.
  void accelerate(double tolerance, double held_error = 0);

  KohnSham operator()(const Wavefunction& wavefunction, double density_change);

  /// After the last iteration, so that the stability check has the accelerations' memory.
  void finish();
  /// For what is evaluated on the last context from now on, in a run that may hold terms.
  void allow_single_precision();

  /// With the weights of the last sum, which under an EnergyFormula follow the orbitals.
  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const KohnShamSum& sum() const { return sum_; }
  [[nodiscard]] const Context& context() const { return *context_; }
  /// That of the term with this number, for the HOMO or the LUMO.
  [[nodiscard]] double expectation(const ModelTerm& term, std::size_t number, int channel,
                                   Level level) const;
  [[nodiscard]] const LocalPotentials& local_potentials() const { return local_; }
  /// Whether a run may end on the last sum.
  [[nodiscard]] bool has_full_precision() const { return !is_provisional_; }
  /// The names of those that have served.
  [[nodiscard]] std::vector<std::string> accelerations() const;

 private:
  void accelerate_correlation(std::size_t number, const SketchLimits& limits);
  [[nodiscard]] bool follows_formula() const;
  /// Sets the weights, and returns how far they may still be off.
  double follow_formula(const Wavefunction& wavefunction, FloatPrecision precision);

  Model model_;
  const System& system_;
  GridUse grid_;
  LocalPotentials local_;
  std::vector<std::unique_ptr<Acceleration>> accelerations_;
  Model working_model_;  // As the accelerations leave it.
  std::shared_ptr<Context> context_;
  std::shared_ptr<Cache> carried_;  // Only in a run that may hold terms.
  KohnShamSum sum_;
  bool is_provisional_ = false;
};

}  // namespace oepdh::detail
