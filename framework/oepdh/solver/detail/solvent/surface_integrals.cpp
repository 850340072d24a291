#include "oepdh/solver/detail/solvent/surface_integrals.hpp"

#include <cmath>

#include "oepdh/oep/charge_potentials.hpp"
#include "oepdh/scf/detail/stored_integrals.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/numerics.hpp"
#include "oepdh/support/parallel.hpp"

namespace oepdh::detail {
namespace {

using SurfaceBlock = SurfaceIntegrals::Block;
template <class Number>
using SurfaceTable = SurfaceIntegrals::Table<Number>;

constexpr Index block_points = SurfaceIntegrals::block_size;
/// So many elements of a block stay in the first cache while several columns use them.
constexpr Index tile_elements = 64;

template <class Number>
[[gnu::always_inline]] inline void append_element(SurfaceTable<Number>& table, Index element,
                                                  const double* values, float scale) {
  table.elements.push_back(static_cast<int>(element));
  table.scales.push_back(scale);
  const double inverse = 1.0 / scale;
  Number own[block_points];
#pragma omp simd
  for (Index k = 0; k < block_points; ++k) {
    const double x = inverse * values[k];
    own[k] = static_cast<Number>(std::is_integral_v<Number> ? x + std::copysign(0.5, x) : x);
  }
  table.numbers.insert(table.numbers.end(), own, own + block_points);
}

OEPDH_VECTORISED void append_rounded(SurfaceBlock& block, Index element, const double* values) {
  double largest = 0;
#pragma omp simd reduction(max : largest)
  for (Index k = 0; k < block_points; ++k) largest = std::max(largest, std::abs(values[k]));
  if (largest > numerics.cavity.short_integrals_under) {
    append_element(std::get<1>(block), element, values, 1);
  } else if (largest > numerics.cavity.negligible_integral) {
    append_element(std::get<2>(block), element, values, static_cast<float>(largest / 32766));
  }
}

/// Single precision loses nothing of a short sum over 16-bit numbers.
template <class Number>
using SumOf = std::conditional_t<std::is_integral_v<Number>, float, double>;

/// sums_kc += Σ_e weights_ec value_ke, four elements at a time.
template <class Number>
[[gnu::always_inline]] inline void add_table_on_points(const SurfaceTable<Number>& table,
                                                       const MatrixView& weights,
                                                       Eigen::Ref<Matrix>& sums) {
  using Real = SumOf<Number>;
  const Index size = std::ssize(table.elements);
  for (Index first = 0; first < size; first += tile_elements) {
    const Index count = std::min(tile_elements, size - first);
    for (Index c = 0; c < weights.cols(); ++c) {
      Real w[tile_elements] = {};
      for (Index e = 0; e < count; ++e)
        w[e] = static_cast<Real>(table.scales[first + e] * weights(table.elements[first + e], c));
      alignas(64) Real own[block_points] = {};
      const Number* x = table.numbers.data() + first * block_points;
      constexpr Index n = block_points;
      Index e = 0;
      for (; e + 4 <= count; e += 4, x += 4 * n) {
        const Real w0 = w[e], w1 = w[e + 1], w2 = w[e + 2], w3 = w[e + 3];
#pragma omp simd
        for (Index k = 0; k < n; ++k)
          own[k] += w0 * x[k] + w1 * x[k + n] + (w2 * x[k + 2 * n] + w3 * x[k + 3 * n]);
      }
      for (; e < count; ++e, x += n) {
        for (Index k = 0; k < n; ++k) own[k] += w[e] * x[k];
      }
      double* column = sums.col(c).data();
#pragma omp simd
      for (Index k = 0; k < n; ++k) column[k] += own[k];
    }
  }
}

/// sums_ec += Σ_k weights_kc value_ke
template <class Number>
[[gnu::always_inline]] inline void add_table_on_elements(const SurfaceTable<Number>& table,
                                                         const MatrixView& weights,
                                                         Eigen::Ref<Matrix>& sums) {
  using Real = SumOf<Number>;
  static_assert(block_points == 64);
  const Index size = std::ssize(table.elements);
  for (Index first = 0; first < size; first += tile_elements) {
    for (Index c = 0; c < sums.cols(); ++c) {
      alignas(64) Real w[block_points];
      std::copy_n(weights.col(c).data(), block_points, w);
      for (Index e = first; e < std::min(size, first + tile_elements); ++e) {
        const Number* x = table.numbers.data() + e * block_points;
        Real own[32];
#pragma omp simd
        for (Index k = 0; k < 32; ++k) own[k] = w[k] * x[k] + w[k + 32] * x[k + 32];
#pragma omp simd
        for (Index k = 0; k < 8; ++k) own[k] += own[k + 8] + (own[k + 16] + own[k + 24]);
        for (Index k = 0; k < 4; ++k) own[k] += own[k + 4];
        sums(table.elements[e], c) += table.scales[e] * ((own[0] + own[2]) + (own[1] + own[3]));
      }
    }
  }
}

OEPDH_VECTORISED void add_on_points(const SurfaceBlock& block, const MatrixView& weights,
                                    Eigen::Ref<Matrix> sums) {
  add_table_on_points(std::get<0>(block), weights, sums);
  add_table_on_points(std::get<1>(block), weights, sums);
  add_table_on_points(std::get<2>(block), weights, sums);
}

OEPDH_VECTORISED void add_on_elements(const SurfaceBlock& block, const MatrixView& weights,
                                      Eigen::Ref<Matrix> sums) {
  add_table_on_elements(std::get<0>(block), weights, sums);
  add_table_on_elements(std::get<1>(block), weights, sums);
  add_table_on_elements(std::get<2>(block), weights, sums);
}

}  // namespace

SurfaceIntegrals::SurfaceIntegrals(const System& system, const Cavity& cavity)
    : system_(&system), points_(cavity.size()), blocks_((points_ + block_size - 1) / block_size) {
  const ChargePotentials potentials(system.basis(), shell_pairs(system).elements, {});
  const bool rounds = are_rounded(system);
  // A block grows in a draft, and is then copied to its size.
  std::vector<Block> drafts(thread_count());
  parallel_for(std::ssize(blocks_), [&](Index number, int thread) {
    // The last point fills the last block.
    const auto own = Eigen::ArrayX<Index>::LinSpaced(block_size, 0, block_size - 1);
    const Eigen::ArrayX<Index> rows = (own + number * block_size).min(points_ - 1);
    Block& draft = drafts[thread];
    potentials.for_each(cavity.points()(rows, Eigen::indexing::all), cavity.exponents()(rows),
                        [&](Index element, const Vector& values) {
                          if (rounds) return append_rounded(draft, element, values.data());
                          append_element(std::get<0>(draft), element, values.data(), 1);
                        });
    blocks_[number] = draft;
    std::apply(
        [](auto&... tables) {
          ((tables.elements.clear(), tables.scales.clear(), tables.numbers.clear()), ...);
        },
        draft);
  });
}

bool SurfaceIntegrals::are_rounded(const System& system) {
  const Settings& settings = system.settings();
  return settings.solvent && settings.accelerations.single_precision &&
         settings.accuracy != Accuracy::tight;
}

double SurfaceIntegrals::memory(const System& system, Index points) {
  return (are_rounded(system) ? 4.2 : 8.2) * static_cast<double>(points) *
         static_cast<double>(shell_pairs(system).element_count());
}

Matrix SurfaceIntegrals::contract(const std::vector<Matrix>& densities) const {
  const std::vector<SymmetricStack::Element>& elements = shell_pairs(*system_).elements;
  Matrix packed(elements.size(), densities.size());
  parallel_for(packed.cols(), [&](Index c, int /*thread*/) {
    for (Index e = 0; const auto [row, column] : elements)
      packed(e++, c) = densities[c](row, column) + (row == column ? 0 : densities[c](column, row));
  });
  Matrix sums = Matrix::Zero(std::ssize(blocks_) * block_size, packed.cols());
  parallel_for(std::ssize(blocks_), [&](Index number, int /*thread*/) {
    add_on_points(blocks_[number], packed, sums.middleRows(number * block_size, block_size));
  });
  return sums.topRows(points_);
}

std::vector<Matrix> SurfaceIntegrals::expand(const Matrix& charges) const {
  const std::vector<SymmetricStack::Element>& elements = shell_pairs(*system_).elements;
  Matrix padded = Matrix::Zero(std::ssize(blocks_) * block_size, charges.cols());
  padded.topRows(points_) = charges;
  std::vector<Matrix> sums(thread_count(), Matrix::Zero(std::ssize(elements), charges.cols()));
  parallel_for(std::ssize(blocks_), [&](Index number, int thread) {
    add_on_elements(blocks_[number], padded.middleRows(number * block_size, block_size),
                    sums[thread]);
  });
  const Matrix packed = sum_of(sums);
  std::vector<Matrix> matrices(packed.cols());
  parallel_for(packed.cols(), [&](Index c, int /*thread*/) {
    matrices[c].setZero(system_->basis().size(), system_->basis().size());
    for (Index e = 0; const auto [row, column] : elements)
      matrices[c](row, column) = matrices[c](column, row) = packed(e++, c);
  });
  return matrices;
}

}  // namespace oepdh::detail
