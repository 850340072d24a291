#pragma once

#include <memory>

#include "oepdh/integrals/detail/packed_layout.hpp"

namespace oepdh::detail {

/// The doubles in this processor's widest vector: 2, 4 or 8.
int vector_lanes();

/// B X for a narrow X and a symmetric B that stays packed. BLAS would spend most of its time on
/// copies of B, and would multiply its zeros. Each thread needs its own copy of this object.
class PackedProduct {
 public:
  explicit PackedProduct(const SymmetricStack& stack);
  explicit PackedProduct(std::shared_ptr<const PackedLayout> layout, int lanes = vector_lanes());

  void set_right(const MatrixView& right);
  /// out = B X, where B is that column of values with this layout.
  void multiply(const Matrix& values, Index matrix, Eigen::Ref<Matrix> out);

 private:
  std::shared_ptr<const PackedLayout> layout_;
  int lanes_;
  Vector packed_;  // A band, and the 0 that stands for every missing element.
  Vector gathered_;
  Matrix right_;  // Xᵀ, padded to whole vectors, one tile of its rows after another.
  Matrix sums_;   // (B X)ᵀ for one group.
};

}  // namespace oepdh::detail
