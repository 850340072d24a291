#pragma once

#include <array>

#include "oepdh/oep/detail/equation.hpp"
#include "oepdh/pipeline/model.hpp"

namespace oepdh::detail {

/// A costly local term whose sketch stands in for it in most iterations. What the sketch lacks is
/// taken from the last true evaluation, and renewed once the steps have become as small as its
/// error. Every `density_change` here is that of the last iteration.
class SketchedTerm {
 public:
  /// The term must outlive it.
  SketchedTerm(const ModelTerm& term, TermSketch sketch)
      : term_(term), sketch_(std::move(sketch)) {}

  /// Whether the term itself should serve from now on: the end is near, or the sketch does not
  /// help.
  [[nodiscard]] bool is_spent(double density_change, double tolerance) const;
  /// Whether a true evaluation is due, and will move the density by far more than single precision.
  [[nodiscard]] bool bears_rough_renewal(double density_change) const;
  Contribution evaluate(const Context& context, double density_change);
  /// For the HOMO, after evaluate().
  [[nodiscard]] double expectation(int channel) const { return expectations_.at(channel); }

  /// Whether that evaluation was a true one.
  [[nodiscard]] bool was_renewed() const { return renewals_ > 0 && age_ == 0; }
  /// What it then added to the source of the potential.
  [[nodiscard]] OepSource jump(int channel) const;

 private:
  /// The term less its sketch.
  struct Lack {
    Matrix derivative;  // G, over the basis functions.
    double expectation = 0;
  };

  [[nodiscard]] bool is_due(double density_change) const;

  const ModelTerm& term_;
  TermSketch sketch_;
  int renewals_ = 0;
  int age_ = 0;
  double error_ = 0;  // What the lack's own change will come to, as a density change.
  double lacking_energy_ = 0;
  std::array<Lack, 2> lacks_;
  std::array<Lack, 2> jumps_;  // Over the orbitals.
  std::array<double, 2> expectations_{};
};

}  // namespace oepdh::detail
