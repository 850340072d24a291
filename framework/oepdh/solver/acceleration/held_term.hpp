#pragma once

#include <array>

#include "oepdh/solver/acceleration/density_mark.hpp"
#include "oepdh/solver/acceleration/sketch.hpp"
#include "oepdh/solver/acceleration/tangent.hpp"

namespace oepdh::detail {

/// Puts its Tangent in the place of a costly correlation term, once the density has all but
/// settled. How far the last tangent was off at the next evaluation says how far this one reaches.
class HeldTerm final : public Acceleration {
 public:
  /// That may move the density by `error`. Until then the term is evaluated through the `sketch`,
  /// if there is one.
  HeldTerm(ModelTerm term, std::size_t number, double error, std::unique_ptr<Sketch> sketch)
      : term_(std::move(term)), number_(number), error_(error), sketch_(std::move(sketch)) {}

  [[nodiscard]] std::vector<std::string> names() const override;

  void prepare(const IterationPlan& plan, const std::shared_ptr<Context>& context, Model& model,
               KohnSham& result) override;
  void follow(int channel, const OepEquation& solved, KohnSham& result) const override;
  void conclude(const Context& context, KohnSham& result) const override;
  void finish(Model& model) override;
  [[nodiscard]] std::optional<double> expectation(std::size_t term, const Context& context,
                                                  int channel, Level level) const override;

 private:
  Contribution evaluate(const ModelTerm& inner, const Context& context);

  ModelTerm term_;
  std::size_t number_;
  double error_;
  std::unique_ptr<Sketch> sketch_;
  bool is_holding_ = false;
  bool has_held_ = false;
  double sensitivity_ = 1;  // The tangent's error over the density's change.
  DensityMark mark_;
  std::optional<Tangent> tangent_;
  std::array<double, 2> expectations_{};  // Of the HOMO.
};

}  // namespace oepdh::detail
