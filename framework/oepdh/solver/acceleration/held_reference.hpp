#pragma once

#include <map>

#include "oepdh/solver/acceleration/acceleration.hpp"
#include "oepdh/solver/acceleration/density_mark.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh::detail {

/// Keeps the reference potential once the density has all but settled. The expansion makes up for
/// nearly all of what it then lacks.
class HeldReference final : public Acceleration {
 public:
  /// That may move the density by `error`.
  HeldReference(const OepModel& oep, double error)
      : reference_(oep.reference),
        reach_(std::min(numerics.holding.reach, error / numerics.holding.reference_sensitivity)) {}

  [[nodiscard]] std::vector<std::string> names() const override {
    return named_if(has_held_, "held_terms");
  }

  void prepare(const IterationPlan& /*plan*/, const std::shared_ptr<Context>& context, Model& model,
               KohnSham& result) override {
    const bool held = is_holding_;
    // A renewal costs iterations, so the density must not creep over the limit.
    is_holding_ = !kept_.empty() && mark_.distance_to(*context) < (held ? 2 : 1) * reach_;
    has_held_ = has_held_ || is_holding_;
    if (!is_holding_) {
      result.changed = result.changed || held;
      kept_.clear();
      mark_ = DensityMark(*context);
    }
    model.oep.value().reference = [this](const Context& now, int channel, const Interaction& with) {
      const std::pair key{channel, std::pair{with.range, with.mu}};
      if (!kept_.contains(key)) kept_[key] = reference_(now, channel, with);
      return kept_[key];
    };
  }

  void conclude(const Context& /*context*/, KohnSham& /*result*/) const override {}
  void finish(Model& model) override { model.oep.value().reference = reference_; }

 private:
  decltype(OepModel::reference) reference_;
  double reach_;
  bool is_holding_ = false;
  bool has_held_ = false;
  DensityMark mark_;
  std::map<std::pair<int, std::pair<Range, double>>, LocalPotential> kept_;
};

}  // namespace oepdh::detail
