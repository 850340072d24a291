#pragma once

#include "oepdh/solver/acceleration/density_mark.hpp"
#include "oepdh/solver/detail/model_parts.hpp"

namespace oepdh::detail {

/// What the fine grid adds to the semilocal integral of the coarse one. It hardly changes with the
/// density, so a run needs the fine grid two or three times, and the coarse one in between.
class GridCorrection {
 public:
  struct Outcome {
    double error = 0;      ///< A generous estimate, in the measure of Iteration::density_change.
    SpinMatrices jumps{};  ///< What a renewal adds to the correction.
  };

  /// Gives the context its integral on the fine grid, within `allowed` of a real pass.
  Outcome apply(const Model& model, const Context& context, double allowed);
  /// The two ways of that: a real pass, or the coarse one with the last correction.
  void renew(const Model& model, const Context& context);
  void approximate(const Model& model, const Context& context) const;

 private:
  int renewals_ = 0;
  SemilocalIntegral difference_;
  SpinMatrices densities_;  // Where it was taken.
  DensityMark mark_;
  double size_ = 0;
};

}  // namespace oepdh::detail
