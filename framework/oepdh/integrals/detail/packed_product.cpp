#include "oepdh/integrals/detail/packed_product.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace oepdh::detail {
namespace {

constexpr int group_rows = PackedLayout::group_rows;

/// The first tile of a group looks its elements up, and leaves them in order for any others.
enum class Source { packed, packed_and_kept, gathered };

/// In vectors, of a tile that has this many left. A width of 1 would wait on its own sums.
Index tile_width(Index left) { return left == 4 ? 2 : std::min<Index>(left, 3); }

template <class Real, int bytes>
struct PackedKernel {
  static constexpr Index lanes = bytes / sizeof(Real);
  static constexpr int rows = bytes == 64 ? 8 : 4;  // As many as the registers hold sums for.
  using Lanes = Simd<Real, lanes>;
  using Steps = std::vector<PackedLayout::Step>;

  /// `width` vectors of X's columns from `first` on, and the group's rows from `top` on.
  template <int width, Source source>
  [[gnu::always_inline]] static void multiply_tile(PackedOperands<Real>& own, const Steps& steps,
                                                   Index first, int top) {
    const Real* right = own.right.data() + first * own.right.cols();
    const Real* packed = own.packed.data();
    Real* gathered = own.gathered.data();
    Lanes sums[rows][width] = {};
    for (const auto& [column, places] : steps) {
      Lanes x[width];
#pragma GCC unroll 3
      for (int k = 0; k < width; ++k)
        std::memcpy(&x[k], right + (Index{column} * width + k) * lanes, bytes);
#pragma GCC unroll 8
      for (int row = 0; row < rows; ++row) {
        const Real b = source == Source::gathered ? gathered[row] : packed[places[top + row]];
        if constexpr (source == Source::packed_and_kept) gathered[row] = b;
#pragma GCC unroll 3
        for (int k = 0; k < width; ++k) sums[row][k] += b * x[k];
      }
      gathered += rows;
    }
#pragma GCC unroll 8
    for (int row = 0; row < rows; ++row) {
#pragma GCC unroll 3
      for (int k = 0; k < width; ++k) {
        const Lanes sum = sums[row][k];
        std::memcpy(&own.sums(first + k * lanes, top + row), &sum, bytes);
      }
    }
  }

  template <Source source>
  [[gnu::always_inline]] static void multiply_tile(PackedOperands<Real>& own, const Steps& steps,
                                                   Index first, int top, Index width) {
    if (width == 3) return multiply_tile<3, source>(own, steps, first, top);
    if (width == 2) return multiply_tile<2, source>(own, steps, first, top);
    multiply_tile<1, source>(own, steps, first, top);
  }

  [[gnu::always_inline]] static void multiply_group(PackedOperands<Real>& own, const Steps& steps) {
    const Index vectors = own.right.rows() / lanes;
    for (int top = 0; top < group_rows; top += rows) {
      Index done = tile_width(vectors);
      if (done == vectors) {
        multiply_tile<Source::packed>(own, steps, 0, top, done);
      } else {
        multiply_tile<Source::packed_and_kept>(own, steps, 0, top, done);
      }
      for (; done < vectors; done += tile_width(vectors - done))
        multiply_tile<Source::gathered>(own, steps, done * lanes, top, tile_width(vectors - done));
    }
  }

  [[gnu::always_inline]] static void multiply(PackedOperands<Real>& own,
                                              const PackedLayout::Band& band, const double* values,
                                              Eigen::Ref<Matrix>& out) {
    // One pass in order brings B into the cache, for the steps to read it out of order.
    Real* packed = own.packed.data();
    const Index size = band.size;
#pragma omp simd
    for (Index k = 0; k < size; ++k) packed[k] = rounded_to<Real>(values[k]);
    packed[size] = 0;
    for (Index first = 0; const Steps& steps : band.groups) {
      multiply_group(own, steps);
      for (Index k = 0; k < std::min<Index>(group_rows, out.rows() - first); ++k) {
        double* row = out.data() + band.rows[first + k];
        const Real* sums = own.sums.col(k).data();
        const Index stride = out.outerStride();
        for (Index i = 0, count = out.cols(); i < count; ++i) row[i * stride] = sums[i];
      }
      first += group_rows;
    }
  }
};

template <class Real>
OEPDH_TARGET("avx2,fma")
void multiply_by_4(PackedOperands<Real>& own, const PackedLayout::Band& band, const double* values,
                   Eigen::Ref<Matrix>& out) {
  PackedKernel<Real, 32>::multiply(own, band, values, out);
}

template <class Real>
OEPDH_TARGET("avx512f")
void multiply_by_8(PackedOperands<Real>& own, const PackedLayout::Band& band, const double* values,
                   Eigen::Ref<Matrix>& out) {
  PackedKernel<Real, 64>::multiply(own, band, values, out);
}

template <class Real>
void pack_right(const MatrixView& right, Index lanes, PackedOperands<Real>& own) {
  const Index padded = (right.cols() + lanes - 1) / lanes * lanes;
  if (own.right.rows() != padded) own.right.setZero(padded, right.rows());
  for (Index first = 0; first < padded;) {
    const Index width = lanes * tile_width((padded - first) / lanes);
    Real* tile = own.right.data() + first * right.rows();
    for (Index i = 0; i < std::min(width, right.cols() - first); ++i) {
      const double* column = right.col(first + i).data();
      for (Index k = 0; k < right.rows(); ++k) tile[k * width + i] = rounded_to<Real>(column[k]);
    }
    first += width;
  }
  own.sums.resize(padded, group_rows);
  own.gathered.resize(group_rows, right.rows());
}

}  // namespace

PackedProduct::PackedProduct(const SymmetricStack& stack, Arithmetic arithmetic)
    : PackedProduct(stack.layout_, vector_lanes(), arithmetic) {}

PackedProduct::PackedProduct(std::shared_ptr<const PackedLayout> layout, int lanes,
                             Arithmetic arithmetic)
    : layout_(std::move(layout)), lanes_(lanes) {
  if (arithmetic == Arithmetic::single) operands_.emplace<PackedOperands<float>>();
}

void PackedProduct::set_right(const MatrixView& right) {
  std::visit(
      [&]<class Real>(PackedOperands<Real>& own) {
        pack_right(right, Index{lanes_} * sizeof(double) / sizeof(Real), own);
      },
      operands_);
}

void PackedProduct::multiply(const Matrix& values, Index matrix, Eigen::Ref<Matrix> out) {
  if (out.size() == 0) return;
  const PackedLayout::Band& band = layout_->band_of(matrix);
  const double* given = values.col(matrix).data() + band.first;
  std::visit(
      [&]<class Real>(PackedOperands<Real>& own) {
        if (own.packed.size() <= band.size) own.packed.resize(band.size + 1, 1);
        if (lanes_ == 8) return multiply_by_8(own, band, given, out);
        if (lanes_ == 4) return multiply_by_4(own, band, given, out);
        PackedKernel<Real, 16>::multiply(own, band, given, out);
      },
      operands_);
}

}  // namespace oepdh::detail
