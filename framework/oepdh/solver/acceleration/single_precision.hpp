#pragma once

#include "oepdh/solver/acceleration/acceleration.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh::detail {

/// Lets the terms of an OEP use single precision, and less of it as the steps shrink.
class SinglePrecision final : public Acceleration {
 public:
  explicit SinglePrecision(Accuracy accuracy)
      : at_the_end_(accuracy == Accuracy::tight ? FloatPrecision::full : FloatPrecision::mixed) {}

  [[nodiscard]] std::vector<std::string> names() const override { return {"single_precision"}; }

  void plan(IterationPlan& plan) override {
    const double change = changes_.emplace_back(plan.density_change);
    if (precision_ == FloatPrecision::single &&
        change < numerics.accelerations.single_precision_above)
      precision_ = at_the_end_;
    // Two iterations that gain little may be held up by rounding.
    if (changes_.size() > 2 && change < numerics.scf.far_from_solution &&
        change > changes_.rbegin()[2] / 3)
      precision_ = FloatPrecision::full;
    plan.precision = precision_;
  }

  void conclude(const Context& context, KohnSham& result) const override {
    if (context.float_precision() == FloatPrecision::single) result.provisional = true;
  }

 private:
  FloatPrecision at_the_end_;
  FloatPrecision precision_ = FloatPrecision::single;
  std::vector<double> changes_;
};

}  // namespace oepdh::detail
