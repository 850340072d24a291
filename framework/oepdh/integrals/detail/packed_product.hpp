#pragma once

#include <array>
#include <memory>
#include <vector>

#include "oepdh/integrals/symmetric_stack.hpp"

namespace oepdh::detail {

/// The doubles in this processor's widest vector: 2, 4 or 8.
int vector_lanes();

/// B X for a narrow X and a symmetric B that stays packed. BLAS would spend most of its time on
/// copies of B, and would multiply its zeros. Each thread needs its own copy of this object.
class PackedProduct {
 public:
  static constexpr int group_rows = 4;

  /// A column of B that reaches a group of rows, and where each row's element is stored.
  struct Step {
    int column;
    std::array<int, group_rows> places;
  };

  PackedProduct(Index dimension, const std::vector<SymmetricStack::Element>& elements,
                int lanes = vector_lanes());

  void set_right(const MatrixView& right);
  /// out = B X, where B has these elements.
  void multiply(const double* packed, Eigen::Ref<Matrix> out);

 private:
  std::shared_ptr<const std::vector<std::vector<Step>>> groups_;
  int lanes_;
  Vector packed_;  // Ends in the 0 that stands for every missing element.
  Vector gathered_;
  Matrix right_;  // Xᵀ, padded to whole vectors, one tile of its rows after another.
  Matrix sums_;   // (B X)ᵀ for one group.
};

}  // namespace oepdh::detail
