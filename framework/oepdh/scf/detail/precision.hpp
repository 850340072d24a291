#pragma once

#include "oepdh/grid/grid.hpp"
#include "oepdh/scf/settings.hpp"

namespace oepdh::detail {

struct Tolerance {
  double density;   ///< Of Iteration::density_change.
  double residual;  ///< Of Iteration::residual.
};

/// Everything that an accuracy stands for.
struct Precision {
  double cholesky;
  double reference_cholesky;  ///< The reference potential uses the pivots above this.
  double integrals;           ///< Smaller products and primitive integrals are skipped.
  GridSpec fine;
  GridSpec coarse;
  GridSpec reference;
  Tolerance convergence;
};

Precision precision_of(Accuracy accuracy);

/// Precision::cholesky, and a tenth of it past argon, where the errors of many more pairs add up.
double cholesky_threshold(Accuracy accuracy, const Molecule& molecule);

}  // namespace oepdh::detail
