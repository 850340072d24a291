#pragma once

#include "oepdh/solver/acceleration/acceleration.hpp"
#include "oepdh/solver/acceleration/sketched_term.hpp"

namespace oepdh::detail {

/// Puts a SketchedTerm in the place of one term of the model, if that offers a sketch.
class Sketch final : public Acceleration {
 public:
  Sketch(ModelTerm term, std::size_t number, SketchLimits limits)
      : term_(std::move(term)), number_(number), limits_(limits) {}

  /// Whether the term's value on these orbitals will be a final one, but for the held error.
  [[nodiscard]] bool needs_no_renewal(const Context& context) const {
    return !sketched_ || sketched_->needs_no_renewal(context);
  }

  /// Null unless the last evaluation renewed the correction.
  [[nodiscard]] const SketchedTerm* just_renewed() const {
    return sketched_ && sketched_->was_renewed() ? &*sketched_ : nullptr;
  }

  [[nodiscard]] std::vector<std::string> names() const override {
    return named_if(was_offered_, "sketch");
  }

  void prepare(const IterationPlan& plan, const std::shared_ptr<Context>& context, Model& model,
               KohnSham& result) override;
  void follow(int channel, const OepEquation& solved, KohnSham& result) const override;
  void conclude(const Context& context, KohnSham& result) const override;
  void finish(Model& model) override;
  [[nodiscard]] std::optional<double> expectation(std::size_t term, const Context& context,
                                                  int channel, Level level) const override;

 private:
  ModelTerm term_;
  std::size_t number_;
  SketchLimits limits_;
  bool was_asked_ = false;
  bool was_offered_ = false;
  std::optional<SketchedTerm> sketched_;
};

}  // namespace oepdh::detail
