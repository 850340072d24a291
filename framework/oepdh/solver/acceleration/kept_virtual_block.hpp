#pragma once

#include "oepdh/solver/acceleration/acceleration.hpp"

namespace oepdh::detail {

/// Sketches a local hybrid's nonlocal potential. Its block between empty orbitals costs most and
/// moves no density, so that is kept from the early iterations, which take the coarse grid, and
/// made anew only when the run is about to end.
class KeptVirtualBlock final : public Acceleration {
 public:
  /// `number` is the term's place in the model. The run ends at a density change of `tolerance`.
  KeptVirtualBlock(ModelTerm term, std::size_t number, double tolerance)
      : term_(std::move(term)), number_(number), tolerance_(tolerance) {}

  [[nodiscard]] std::vector<std::string> names() const override { return {"sketch"}; }
  void prepare(const IterationPlan& plan, const std::shared_ptr<Context>& context, Model& model,
               KohnSham& result) override;
  void conclude(const Context& context, KohnSham& result) const override;
  void finish(Model& model) override { model.terms[number_] = term_; }

 private:
  [[nodiscard]] Contribution evaluate(const Context& context, double density_change,
                                      KohnSham& result);
  /// Gives potentials the kept block.
  [[nodiscard]] SpinMatrices with_kept_block(const Context& context, SpinMatrices matrices) const;
  [[nodiscard]] bool is_stale() const;

  ModelTerm term_;
  std::size_t number_;
  double tolerance_;
  SpinMatrices kept_;  // The last whole potential.
  bool is_early_ = true;
  double last_change_ = HUGE_VAL;
  double moved_ = HUGE_VAL;  // The density changes since that was made on the fine grid.
};

}  // namespace oepdh::detail
