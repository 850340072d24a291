#pragma once

#include <array>
#include <memory>

#include "oepdh/pipeline/model.hpp"
#include "oepdh/solver/acceleration/density_mark.hpp"
#include "oepdh/solver/acceleration/tangent.hpp"

namespace oepdh::detail {

/// As changes of the density.
struct SketchLimits {
  double tolerance;   ///< The run ends on that.
  double held_error;  ///< A correction that leaves less is never renewed.
};

/// A costly term whose sketch replaces it in most iterations. The sketch's correction is taken from
/// the last true evaluation, and renewed once the steps have become as small as its error. Every
/// `density_change` here is that of the last iteration.
class SketchedTerm {
 public:
  /// The term must outlive it.
  SketchedTerm(const ModelTerm& term, TermSketch sketch, SketchLimits limits)
      : term_(term), sketch_(std::move(sketch)), limits_(limits) {}

  /// Whether the term itself should serve from now on, for the sketch does not help.
  [[nodiscard]] bool is_spent() const;
  /// Whether the correction leaves less than the held error there.
  [[nodiscard]] bool needs_no_renewal(const Context& context) const;
  /// Starts an iteration.
  void advance(const Context& context, double density_change);
  /// Whether a true evaluation is due, and will move the density by far more than single precision.
  [[nodiscard]] bool bears_rough_renewal() const;
  Contribution evaluate(const std::shared_ptr<const Context>& shared);
  /// For the HOMO, after evaluate().
  [[nodiscard]] double expectation(int channel) const { return expectations_.at(channel); }

  /// Frees what the sketch holds. No evaluation may follow.
  void release() { sketch_ = {}; }

  /// The error of that evaluation, as a density change, if a run may end on it.
  [[nodiscard]] std::optional<double> final_error() const;
  /// That of the last true evaluation, where there is a final_error() and no held error.
  [[nodiscard]] const Context* true_context() const { return true_context_.get(); }
  /// Whether that evaluation was a true one.
  [[nodiscard]] bool was_renewed() const { return renewals_ > 0 && age_ == 0; }
  /// What it then added to the term, and to its expectation for the HOMO.
  [[nodiscard]] const Contribution& jump() const { return jump_; }
  [[nodiscard]] double expectation_jump(int channel) const {
    return expectation_jumps_.at(channel);
  }

 private:
  void renew(const Context& context, const Contribution& exact, const Contribution& plain);

  const ModelTerm& term_;
  TermSketch sketch_;
  SketchLimits limits_;
  int renewals_ = 0;
  int age_ = 0;
  bool is_due_ = false;
  bool is_held_ = false;
  double change_at_renewal_ = 0;
  double error_ = 0;       // What the correction's own change will come to, as a density change.
  double error_left_ = 0;  // That over the density's change since.
  DensityMark mark_;
  std::shared_ptr<const Context> true_context_;  // Kept only while the run may end on it.
  std::optional<Tangent> correction_;            // The term less its sketch.
  Contribution jump_;
  std::array<double, 2> expectations_{}, expectation_corrections_{}, expectation_jumps_{};
};

}  // namespace oepdh::detail
