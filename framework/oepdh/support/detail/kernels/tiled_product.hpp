#pragma once

#include <cstddef>

#include "oepdh/support/detail/kernels/vector_lanes.hpp"

namespace oepdh::detail {

/// Element (i, k) lies at data[i · down + k · across], and one of those two strides is 1.
template <class Scalar>
struct Strided {
  Scalar* data;
  std::ptrdiff_t down;
  std::ptrdiff_t across;

  [[nodiscard]] Strided from(std::ptrdiff_t i, std::ptrdiff_t k) const {
    return {data + i * down + k * across, down, across};
  }
};

/// out = scale · A Bᵀ + keep · out, where `out` has a `down` of 1.
template <class Scalar>
struct ProductTask {
  Strided<Scalar> out;
  Strided<const Scalar> a;
  Strided<const Scalar> b;
  std::ptrdiff_t rows;
  std::ptrdiff_t columns;
  std::ptrdiff_t depth;  ///< At least 1.
  Scalar scale = 1;
  Scalar keep = 0;
  bool lower_only = false;  ///< What lies above the diagonal may then be anything.
};

/// The product on one thread, in the arithmetic of Real, by the blocking of Goto and van de Geijn
/// (ACM Trans. Math. Softw. 34, 12). It is here for two things that BLAS cannot do: to multiply
/// doubles in single precision without copies of them, and to fill the vectors of a processor that
/// the BLAS is older than. It needs 4 or 8 lanes.
template <class Real, class Scalar>
void tiled_product(const ProductTask<Scalar>& task, int lanes = vector_lanes());

}  // namespace oepdh::detail
