#pragma once

#include <vector>

#include "oepdh/support/detail/least_squares.hpp"

namespace oepdh::detail {

/// Weighted errors that are linear in a step of the parameters, on which a search solves no
/// molecule. The rows after the first `count` are penalties.
struct LinearFit {
  Vector residuals;
  Matrix jacobian;
  Index count;
  Box steps;

  /// With the other parameters held.
  [[nodiscard]] LinearFit only(const std::vector<Index>& chosen) const;
  /// At the best step, without the penalties.
  [[nodiscard]] double least_rmsd() const;
  /// The same with each row predicted by a fit that leaves out its fold, every `folds`-th row.
  [[nodiscard]] double cross_validated_rmsd(int folds) const;
  /// For each size from 1, the parameters that lower the errors most if they have no bounds.
  [[nodiscard]] std::vector<std::vector<Index>> best_subsets(Index largest) const;
};

}  // namespace oepdh::detail
