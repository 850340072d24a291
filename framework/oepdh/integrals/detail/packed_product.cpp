#include "oepdh/integrals/detail/packed_product.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace oepdh::detail {
namespace {

using Steps = std::vector<PackedLayout::Step>;

struct GroupProduct {
  const Steps& steps;
  const double* packed;
  double* gathered;  ///< The group's elements, step by step.
  const Matrix& right;
  Matrix& sums;
};

/// The first tile of a group looks its elements up, and leaves them in order for any others.
enum class Source { packed, packed_and_kept, gathered };

using Lanes2 = double __attribute__((vector_size(16)));
using Lanes4 = double __attribute__((vector_size(32)));
using Lanes8 = double __attribute__((vector_size(64)));

/// `width` vectors of X's columns at a time. The sums stay in registers.
template <class Lanes, int width, Source source>
[[gnu::always_inline]] inline void multiply_tile(const GroupProduct& task, Index first) {
  constexpr Index lanes = sizeof(Lanes) / sizeof(double);
  constexpr int rows = PackedLayout::group_rows;
  const double* right = task.right.data() + first * task.right.cols();
  const double* packed = task.packed;
  double* gathered = task.gathered;
  Lanes sums[rows][width] = {};
  for (const auto& [column, places] : task.steps) {
    Lanes x[width];
#pragma GCC unroll 4
    for (int k = 0; k < width; ++k)
      std::memcpy(&x[k], right + (Index{column} * width + k) * lanes, sizeof(Lanes));
#pragma GCC unroll 4
    for (int row = 0; row < rows; ++row) {
      const double b = source == Source::gathered ? gathered[row] : packed[places[row]];
      if constexpr (source == Source::packed_and_kept) gathered[row] = b;
#pragma GCC unroll 4
      for (int k = 0; k < width; ++k) sums[row][k] += b * x[k];
    }
    gathered += rows;
  }
#pragma GCC unroll 4
  for (int row = 0; row < rows; ++row) {
#pragma GCC unroll 4
    for (int k = 0; k < width; ++k) {
      const Lanes sum = sums[row][k];
      std::memcpy(&task.sums(first + k * lanes, row), &sum, sizeof(Lanes));
    }
  }
}

/// In vectors, of a tile that has this many left. A width of 1 would wait on its own sums.
Index tile_width(Index left) { return left == 4 ? 2 : std::min<Index>(left, 3); }

template <class Lanes, Source source>
[[gnu::always_inline]] inline void multiply_tile(const GroupProduct& task, Index first,
                                                 Index width) {
  if (width == 3) return multiply_tile<Lanes, 3, source>(task, first);
  if (width == 2) return multiply_tile<Lanes, 2, source>(task, first);
  multiply_tile<Lanes, 1, source>(task, first);
}

template <class Lanes>
[[gnu::always_inline]] inline void multiply_group(const GroupProduct& task) {
  constexpr Index lanes = sizeof(Lanes) / sizeof(double);
  const Index vectors = task.right.rows() / lanes;
  Index done = tile_width(vectors);
  if (done == vectors) return multiply_tile<Lanes, Source::packed>(task, 0, done);
  multiply_tile<Lanes, Source::packed_and_kept>(task, 0, done);
  for (; done < vectors; done += tile_width(vectors - done))
    multiply_tile<Lanes, Source::gathered>(task, done * lanes, tile_width(vectors - done));
}

#ifdef __x86_64__
#define OEPDH_TARGET(features) __attribute__((target(features)))
#else
#define OEPDH_TARGET(features)
#endif

void multiply_by_2(const GroupProduct& task) { multiply_group<Lanes2>(task); }
OEPDH_TARGET("avx2,fma") void multiply_by_4(const GroupProduct& task) {
  multiply_group<Lanes4>(task);
}
OEPDH_TARGET("avx512f") void multiply_by_8(const GroupProduct& task) {
  multiply_group<Lanes8>(task);
}

#undef OEPDH_TARGET

}  // namespace

int vector_lanes() {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f")) return 8;
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return 4;
#endif
  return 2;
}

PackedProduct::PackedProduct(const SymmetricStack& stack) : PackedProduct(stack.layout_) {}

PackedProduct::PackedProduct(std::shared_ptr<const PackedLayout> layout, int lanes)
    : layout_(std::move(layout)), lanes_(lanes) {}

void PackedProduct::set_right(const MatrixView& right) {
  const Index padded = (right.cols() + lanes_ - 1) / lanes_ * lanes_;
  if (right_.rows() != padded) right_.setZero(padded, right.rows());
  for (Index first = 0; first < padded;) {
    const Index width = lanes_ * tile_width((padded - first) / lanes_);
    const Index used = std::min(width, right.cols() - first);
    Eigen::Map<Matrix>(right_.data() + first * right.rows(), width, right.rows()).topRows(used) =
        right.middleCols(first, used).transpose();
    first += width;
  }
  sums_.resize(padded, PackedLayout::group_rows);
  gathered_.resize(PackedLayout::group_rows * right.rows());
}

void PackedProduct::multiply(const Matrix& values, Index matrix, Eigen::Ref<Matrix> out) {
  if (out.size() == 0) return;
  const PackedLayout::Band& band = layout_->band_of(matrix);
  if (packed_.size() <= band.size) packed_.resize(band.size + 1);
  // One pass in order brings B into the cache, for the steps to read it out of order.
  std::copy_n(values.col(matrix).data() + band.first, band.size, packed_.data());
  packed_[band.size] = 0;
  const auto kernel = lanes_ == 8 ? multiply_by_8 : lanes_ == 4 ? multiply_by_4 : multiply_by_2;
  constexpr Index rows = PackedLayout::group_rows;
  for (Index first = 0; const Steps& steps : band.groups) {
    kernel({steps, packed_.data(), gathered_.data(), right_, sums_});
    if (layout_->bands.size() == 1 && first + rows <= out.rows()) {
      out.middleRows<rows>(first) = sums_.leftCols<rows>().topRows(out.cols()).transpose();
    } else {
      for (Index k = 0; k < std::min(rows, out.rows() - first); ++k)
        out.row(band.rows[first + k]) = sums_.col(k).head(out.cols()).transpose();
    }
    first += rows;
  }
}

}  // namespace oepdh::detail
