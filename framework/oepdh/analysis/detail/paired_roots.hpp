#pragma once

#include <functional>
#include <optional>

#include "oepdh/support/matrix.hpp"

namespace oepdh::detail {

/// Two symmetric matrices near one positive diagonal, or their products with some columns.
struct SumAndDifference {
  Matrix sum;         ///< A + B
  Matrix difference;  ///< A − B
};

/// The solutions of (A + B) R = ω L and (A − B) L = ω R, with R · L = 1.
struct PairedRoots {
  Vector energies;
  Matrix sums;         ///< R = X + Y
  Matrix differences;  ///< L = X − Y
};

/// The lowest, from one subspace for R and L (Stratmann, Scuseria and Frisch, 1998). Nothing if
/// either matrix has an eigenvalue under −`doubt`. Throws ConvergenceError. `start` is as in
/// lowest_eigenpairs().
std::optional<PairedRoots> lowest_paired_roots(
    const Vector& diagonal, const std::function<SumAndDifference(const Matrix&)>& apply,
    Index count, double tolerance, double doubt, const Matrix& start = {});

}  // namespace oepdh::detail
