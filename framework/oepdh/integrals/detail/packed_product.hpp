#pragma once

#include <memory>
#include <variant>

#include "oepdh/integrals/detail/packed_layout.hpp"
#include "oepdh/support/detail/kernels/vector_lanes.hpp"

namespace oepdh::detail {

template <class Real>
struct PackedOperands {
  using Numbers = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic>;

  Numbers packed;    ///< A band, and the 0 that stands for every missing element.
  Numbers gathered;  ///< A group's elements, step by step.
  Numbers right;     ///< Xᵀ, padded to whole vectors, one tile of its rows after another.
  Numbers sums;      ///< (B X)ᵀ for one group.
};

/// B X for a narrow X and a symmetric B that stays packed. BLAS would spend most of its time on
/// copies of B, and would multiply its zeros. Each thread needs its own copy of this object.
class PackedProduct {
 public:
  explicit PackedProduct(const SymmetricStack& stack, Arithmetic arithmetic = Arithmetic::full);
  explicit PackedProduct(std::shared_ptr<const PackedLayout> layout, int lanes = vector_lanes(),
                         Arithmetic arithmetic = Arithmetic::full);

  void set_right(const MatrixView& right);
  /// out = B X, where B is that column of values with this layout.
  void multiply(const Matrix& values, Index matrix, Eigen::Ref<Matrix> out);

 private:
  std::shared_ptr<const PackedLayout> layout_;
  int lanes_;
  std::variant<PackedOperands<double>, PackedOperands<float>> operands_;
};

}  // namespace oepdh::detail
