#include "oepdh/support/detail/kernels/tiled_product.hpp"

#include <algorithm>
#include <cstring>
#include <memory>
#include <type_traits>
#include <vector>

namespace oepdh::detail {
namespace {

using Extent = std::ptrdiff_t;

// A tile of B stays in the first-level cache, a block of A in the second, and a panel of B in the
// third.
constexpr Extent panel_depth = 256;
constexpr Extent panel_columns = 1024;
constexpr Extent tiles_in_block = 8;

template <class Real>
Real* thread_buffer(Extent size) {
  constexpr std::size_t line = 64;
  thread_local std::vector<Real> buffer;
  if (buffer.size() < size + line) buffer.resize(size + line);
  void* start = buffer.data();
  std::size_t room = buffer.size() * sizeof(Real);
  return static_cast<Real*>(std::align(line, size * sizeof(Real), start, room));
}

template <class Real, int count, class Scalar>
[[gnu::always_inline]] inline void load_as(const Scalar* from, Simd<Real, count>& to) {
  Simd<Scalar, count> given;
  std::memcpy(&given, from, sizeof(given));
  to = __builtin_convertvector(given, Simd<Real, count>);
  if constexpr (!std::is_same_v<Real, Scalar>) to = (to + float_flush) - float_flush;
}

/// to[k] for k under `count`, and 0 from there to `padded`.
template <class Real, class Scalar>
[[gnu::always_inline]] inline void copy_padded(const Scalar* from, Extent count, Extent padded,
                                               Real* to) {
  Extent k = 0;
  for (Simd<Real, 8> part; k + 8 <= count; k += 8) {
    load_as<Real, 8>(from + k, part);
    std::memcpy(to + k, &part, sizeof(part));
  }
  for (; k < padded; ++k) to[k] = k < count ? rounded_to<Real>(from[k]) : 0;
}

/// Four runs of `depth` numbers, `stride` apart, side by side in rows of `width`.
template <class Real, class Scalar>
[[gnu::always_inline]] inline void interleave_four(const Scalar* from, Extent stride, Extent depth,
                                                   Extent width, Real* to) {
  using Four = Simd<Real, 4>;
  Extent k = 0;
  for (; k + 4 <= depth; k += 4) {
    Four x[4];
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i) load_as<Real, 4>(from + i * stride + k, x[i]);
    const Four even[] = {__builtin_shufflevector(x[0], x[1], 0, 4, 2, 6),
                         __builtin_shufflevector(x[2], x[3], 0, 4, 2, 6)};
    const Four odd[] = {__builtin_shufflevector(x[0], x[1], 1, 5, 3, 7),
                        __builtin_shufflevector(x[2], x[3], 1, 5, 3, 7)};
    x[0] = __builtin_shufflevector(even[0], even[1], 0, 1, 4, 5);
    x[1] = __builtin_shufflevector(odd[0], odd[1], 0, 1, 4, 5);
    x[2] = __builtin_shufflevector(even[0], even[1], 2, 3, 6, 7);
    x[3] = __builtin_shufflevector(odd[0], odd[1], 2, 3, 6, 7);
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i) std::memcpy(to + (k + i) * width, &x[i], sizeof(Four));
  }
  for (; k < depth; ++k) {
    for (int i = 0; i < 4; ++i) to[k * width + i] = rounded_to<Real>(from[i * stride + k]);
  }
}

/// `count` rows as tiles of `width`, each with the numbers of one k side by side.
template <class Real, class Scalar>
[[gnu::always_inline]] inline void pack_tiles(Strided<const Scalar> from, Extent count,
                                              Extent depth, Extent width, Real* to) {
  if (from.down == 1) {
    for (Extent k = 0; k < depth; ++k) {
      for (Extent i = 0; i < count; i += width) {
        if (k + 4 < depth) __builtin_prefetch(from.from(i, k + 4).data);
        copy_padded(from.from(i, k).data, std::min(width, count - i), width,
                    to + i * depth + k * width);
      }
    }
    return;
  }
  const auto place = [&](Extent i) { return to + i / width * width * depth + i % width; };
  Extent i = 0;
  for (; i + 4 <= count; i += 4)
    interleave_four(from.from(i, 0).data, from.down, depth, width, place(i));
  for (; i % width != 0 || i < count; ++i) {
    Real* row = place(i);
    for (Extent k = 0; k < depth; ++k)
      row[k * width] = i < count ? rounded_to<Real>(*from.from(i, k).data) : 0;
  }
}

template <class Real, class Scalar, int bytes>
struct Tiles {
  static constexpr int lanes = bytes / sizeof(Real);
  static constexpr int rows = 3 * lanes;
  static_assert(rows % 4 == 0, "pack_tiles() takes four rows at a time");
  static constexpr int columns =
      bytes == 64 ? 8 : 4;  // The sums fill three quarters of the registers.
  using Sums = Simd<Real, lanes>;

  struct Target {
    Strided<Scalar> out;
    Extent rows;
    Extent columns;
    Scalar scale;
    Scalar keep;
  };

  template <int height>
  [[gnu::always_inline]] static void multiply(const Real* a, const Real* b, Extent depth,
                                              const Target& to) {
    for (Extent j = 0; j < to.columns; ++j) {
      for (Extent i = 0; i < to.rows; i += 64 / sizeof(Scalar))
        __builtin_prefetch(to.out.from(i, j).data, 1);
    }
    Sums sums[columns][height] = {};
    for (Extent k = 0; k < depth; ++k, a += rows, b += columns) {
      Sums x[height];
#pragma GCC unroll 3
      for (int i = 0; i < height; ++i) std::memcpy(&x[i], a + Extent{i} * lanes, bytes);
#pragma GCC unroll 8
      for (int j = 0; j < columns; ++j) {
#pragma GCC unroll 3
        for (int i = 0; i < height; ++i) sums[j][i] += b[j] * x[i];
      }
    }
    alignas(bytes) Real tile[columns][rows];
#pragma GCC unroll 8
    for (int j = 0; j < columns; ++j) {
#pragma GCC unroll 3
      for (int i = 0; i < height; ++i) {
        const Sums sum = sums[j][i];
        std::memcpy(&tile[j][Extent{i} * lanes], &sum, bytes);
      }
    }
    for (Extent j = 0; j < to.columns; ++j) store(tile[j], to.out.from(0, j).data, to);
  }

  [[gnu::always_inline]] static void store(const Real* sums, Scalar* out, const Target& to) {
    constexpr int count = bytes / sizeof(Scalar);
    const Extent size = to.rows;
    const Scalar scale = to.scale;
    const Scalar keep = to.keep;
    Extent i = 0;
    for (; i + count <= size; i += count) {
      Simd<Real, count> sum;
      std::memcpy(&sum, sums + i, sizeof(sum));
      Simd<Scalar, count> old{};
      if (keep != 0) std::memcpy(&old, out + i, bytes);
      old = keep * old + scale * __builtin_convertvector(sum, Simd<Scalar, count>);
      std::memcpy(out + i, &old, bytes);
    }
    for (; i < size; ++i) out[i] = scale * sums[i] + (keep == 0 ? 0 : keep * out[i]);
  }

  /// Of a packed block and a packed panel. Tiles above `diagonal`, a row less a column, are
  /// skipped.
  [[gnu::always_inline]] static void multiply_block(const Real* a, const Real* b, Extent depth,
                                                    const Target& block, Extent diagonal) {
    for (Extent j = 0; j < block.columns; j += columns) {
      for (Extent i = 0; i < block.rows; i += rows) {
        if (i + rows - j <= diagonal) continue;
        const Target to{block.out.from(i, j), std::min<Extent>(rows, block.rows - i),
                        std::min<Extent>(columns, block.columns - j), block.scale, block.keep};
        if (to.rows > 2 * lanes) {
          multiply<3>(a + i * depth, b + j * depth, depth, to);
        } else if (to.rows > lanes) {
          multiply<2>(a + i * depth, b + j * depth, depth, to);
        } else {
          multiply<1>(a + i * depth, b + j * depth, depth, to);
        }
      }
    }
  }

  [[gnu::always_inline]] static void run(const ProductTask<Scalar>& task) {
    constexpr Extent block_rows = tiles_in_block * rows;
    const Extent panels = (task.depth + panel_depth - 1) / panel_depth;
    const Extent step = (task.depth + panels - 1) / panels;
    Real* a = thread_buffer<Real>(panel_depth * (block_rows + panel_columns));
    Real* b = a + panel_depth * block_rows;
    for (Extent j = 0; j < task.columns; j += panel_columns) {
      const Extent width = std::min(panel_columns, task.columns - j);
      for (Extent k = 0; k < task.depth; k += step) {
        const Extent depth = std::min(step, task.depth - k);
        pack_tiles(task.b.from(j, k), width, depth, columns, b);
        for (Extent i = task.lower_only ? j : 0; i < task.rows; i += block_rows) {
          const Extent height = std::min(block_rows, task.rows - i);
          pack_tiles(task.a.from(i, k), height, depth, rows, a);
          multiply_block(a, b, depth,
                         {task.out.from(i, j), height, width, task.scale, k == 0 ? task.keep : 1},
                         task.lower_only ? j - i : -panel_columns);
        }
      }
    }
  }
};

template <class Real, class Scalar>
OEPDH_TARGET("avx512f")
void tiles_of_8(const ProductTask<Scalar>& task) {
  Tiles<Real, Scalar, 64>::run(task);
}

template <class Real, class Scalar>
OEPDH_TARGET("avx2,fma")
void tiles_of_4(const ProductTask<Scalar>& task) {
  Tiles<Real, Scalar, 32>::run(task);
}

}  // namespace

template <class Real, class Scalar>
void tiled_product(const ProductTask<Scalar>& task, int lanes) {
  if (lanes == 8) return tiles_of_8<Real>(task);
  tiles_of_4<Real>(task);
}

template void tiled_product<double>(const ProductTask<double>&, int);
template void tiled_product<float>(const ProductTask<double>&, int);
template void tiled_product<float>(const ProductTask<float>&, int);

}  // namespace oepdh::detail
