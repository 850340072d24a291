#pragma once

#include "oepdh/solver/acceleration/acceleration.hpp"
#include "oepdh/solver/acceleration/grid_correction.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh::detail {

/// Integrates the semilocal terms on the coarse grid: as it is while the steps are long, and then
/// with a GridCorrection.
class CoarseGrid final : public Acceleration {
 public:
  /// The run ends at a density change of `tolerance`. A correction that leaves less than
  /// `held_error` is never renewed.
  CoarseGrid(const Model& model, double tolerance, double held_error)
      : corrects_under_(uses(model, Treatment::local)
                            ? numerics.accelerations.oep_grid_corrected_under
                            : numerics.accelerations.grid_corrected_under),
        tolerance_(tolerance),
        held_error_(held_error) {}

  [[nodiscard]] std::vector<std::string> names() const override {
    std::vector<std::string> all = named_if(has_held_, "held_terms");
    all.emplace_back("coarse_grid");
    return all;
  }

  void plan(IterationPlan& plan) override {
    if (!correction_ && plan.density_change < corrects_under_) correction_.emplace();
    if (!correction_) plan.grid = plan.response_grid = GridUse::coarse;
  }

  // The correction's error stays under the density change to come, and at last under the tolerance.
  void prepare(const IterationPlan& plan, const std::shared_ptr<Context>& context, Model& model,
               KohnSham& result) override {
    if (!correction_) return;
    const bool may_end = plan.density_change < 100 * tolerance_;
    const auto [error, jumps] = correction_->apply(
        model, *context,
        std::max(held_error_, may_end ? 0.25 * tolerance_ : 0.03 * plan.density_change));
    has_held_ = error > 0 && error <= held_error_;
    if (!has_held_) result.error += error;
    add_scaled(result.jumps, 1, jumps);
  }

  void conclude(const Context& /*context*/, KohnSham& result) const override {
    if (!correction_) result.provisional = true;
  }

 private:
  double corrects_under_;  // A density change.
  double tolerance_;
  double held_error_;
  bool has_held_ = false;
  std::optional<GridCorrection> correction_;
};

}  // namespace oepdh::detail
