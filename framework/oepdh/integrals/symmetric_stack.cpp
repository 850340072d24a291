#include "oepdh/integrals/symmetric_stack.hpp"

#include <algorithm>
#include <utility>

#include "oepdh/integrals/detail/leading_matrices.hpp"
#include "oepdh/integrals/detail/packed_product.hpp"
#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/team.hpp"

namespace oepdh {
namespace {

/// Calls work(first, count, thread) on runs of matrices whose half-transforms make a good panel.
template <class Work>
void in_runs(Index matrices, Index width, Work work) {
  const Index run = std::max<Index>(1, 384 / std::max<Index>(1, width));
  parallel_for((matrices + run - 1) / run, [&](Index index, int thread) {
    work(index * run, std::min(run, matrices - index * run), thread);
  });
}

std::vector<detail::PackedProduct> products_of_threads(const SymmetricStack& stack,
                                                       Arithmetic arithmetic) {
  return {static_cast<std::size_t>(thread_count()), detail::PackedProduct(stack, arithmetic)};
}

/// Σ_P B^P R_P, where rights(first, count) gives the R_P of a run side by side.
template <class Rights>
Matrix sum_of_products(const SymmetricStack& stack, Index width, Arithmetic arithmetic,
                       Rights rights) {
  auto products = products_of_threads(stack, arithmetic);
  std::vector<Matrix> sums(thread_count(), Matrix::Zero(stack.dimension(), width));
  in_runs(stack.size(), width, [&](Index first, Index count, int thread) {
    const auto& panel = rights(first, count);
    Matrix one(stack.dimension(), width);
    for (Index k = 0; k < count; ++k) {
      products[thread].set_right(panel.middleCols(k * width, width));
      products[thread].multiply(stack.values(), first + k, one);
      sums[thread] += one;
    }
  });
  return sum_of(sums);
}

Matrix unpacked(const SymmetricStack& stack, const double* packed) {
  Matrix square = Matrix::Zero(stack.dimension(), stack.dimension());
  for (const auto [row, column] : stack.elements())
    square(row, column) = square(column, row) = *packed++;
  return square;
}

Vector packed_density(const SymmetricStack& stack, const MatrixView& density) {
  Vector packed(stack.element_count());
  for (Index k = 0; const auto [row, column] : stack.elements())
    packed[k++] = density(row, column) + (row == column ? 0.0 : density(column, row));
  return packed;
}

/// sum += Σ_k (b_k · d) b_k, for four b_k that the first loop has brought into the cache.
OEPDH_VECTORISED void add_projections(const double* b, Index size, const double* d, double* sum) {
  const double *b0 = b, *b1 = b0 + size, *b2 = b1 + size, *b3 = b2 + size;
  double c0 = 0, c1 = 0, c2 = 0, c3 = 0;
#pragma omp simd reduction(+ : c0, c1, c2, c3)
  for (Index k = 0; k < size; ++k) {
    c0 += b0[k] * d[k];
    c1 += b1[k] * d[k];
    c2 += b2[k] * d[k];
    c3 += b3[k] * d[k];
  }
#pragma omp simd
  for (Index k = 0; k < size; ++k) sum[k] += c0 * b0[k] + c1 * b1[k] + (c2 * b2[k] + c3 * b3[k]);
}

}  // namespace

Matrix detail::LeadingMatrices::coulomb(const MatrixView& density) const {
  if (count < 64 || stack.layout_->bands.size() > 1) return expand(contract(density));
  const Vector packed = packed_density(stack, density);
  const auto rest = stack.values().middleCols(count / 4 * 4, count % 4);
  SpinMatrices sums(thread_count(), Matrix::Zero(packed.size(), 1));
  sums[0] = product(rest, product_tn(rest, packed));
  parallel_for(thread_count(), [&](Index part, int /*thread*/) {
    const auto [first, fours] = Team::part(count / 4, part, std::ssize(sums));
    for (Index p = 4 * first; p < 4 * (first + fours); p += 4)
      add_projections(stack.values().col(p).data(), packed.size(), packed.data(),
                      sums[part].data());
  });
  return unpacked(stack, sum_of(sums).data());
}

Vector detail::LeadingMatrices::contract(const MatrixView& density) const {
  const Vector packed = packed_density(stack, density);
  if (count == 0 || stack.layout_->bands.size() == 1)
    return product_tn(stack.values().leftCols(count), packed);
  Vector sums(count);
  in_runs(count, 8, [&](Index first, Index run, int /*thread*/) {
    for (Index p = first; p < first + run; ++p) {
      const PackedLayout::Band& band = stack.layout_->band_of(p);
      sums[p] = stack.values()
                    .col(p)
                    .segment(band.first, band.size)
                    .dot(packed.segment(band.first, band.size));
    }
  });
  return sums;
}

Matrix detail::LeadingMatrices::expand(const Vector& coefficients) const {
  Vector packed = Vector::Zero(stack.element_count());
  if (count == 0 || stack.layout_->bands.size() == 1) {
    multiply(packed, {stack.values().leftCols(count)}, {coefficients});
  } else {
    parallel_for(std::ssize(stack.layout_->bands), [&](Index number, int /*thread*/) {
      const PackedLayout::Band& band = stack.layout_->bands[number];
      for (Index p = 0; p < count; ++p) {
        if (&stack.layout_->band_of(p) != &band) continue;
        packed.segment(band.first, band.size) +=
            coefficients[p] * stack.values().col(p).segment(band.first, band.size);
      }
    });
  }
  return unpacked(stack, packed.data());
}

Matrix detail::LeadingMatrices::transform(const MatrixView& left, const MatrixView& right,
                                          Arithmetic arithmetic) const {
  const Index width = right.cols();
  Matrix result = large_matrix(left.cols(), width * count);
  auto products = products_of_threads(stack, arithmetic);
  for (auto& own : products) own.set_right(right);
  in_runs(count, width, [&](Index first, Index run, int thread) {
    Matrix panel(stack.dimension(), run * width);
    for (Index k = 0; k < run; ++k)
      products[thread].multiply(stack.values(), first + k, panel.middleCols(k * width, width));
    multiply_in(arithmetic, result.middleCols(first * width, run * width), {left, Op::transposed},
                {panel});
  });
  result.resize(left.cols() * width, count);  // Eigen keeps the numbers.
  return result;
}

SymmetricStack::SymmetricStack(Index dimension, std::vector<Element> elements, Matrix values)
    : dimension_(dimension),
      elements_(std::move(elements)),
      values_(std::move(values)),
      layout_(std::make_shared<const detail::PackedLayout>(dimension_, elements_, values_)) {}

Vector SymmetricStack::contract(const MatrixView& density) const {
  return detail::LeadingMatrices{*this, size()}.contract(density);
}

Matrix SymmetricStack::expand(const Vector& coefficients) const {
  return detail::LeadingMatrices{*this, size()}.expand(coefficients);
}

Matrix SymmetricStack::matrix(Index p) const { return unpacked(*this, values_.col(p).data()); }

SymmetricStack SymmetricStack::combine(const MatrixView& coefficients) const {
  return {dimension_, elements_, product_nt(values_, coefficients)};
}

Matrix SymmetricStack::half_transform(const MatrixView& orbitals) const {
  const Index count = orbitals.cols();
  Matrix half = large_matrix(dimension_, count * size());
  if (count == 0) return half;
  auto products = products_of_threads(*this, Arithmetic::full);
  for (auto& own : products) own.set_right(orbitals);
  in_runs(size(), count, [&](Index first, Index run, int thread) {
    for (Index p = first; p < first + run; ++p)
      products[thread].multiply(values_, p, half.middleCols(p * count, count));
  });
  return half;
}

Matrix SymmetricStack::contract_half(const MatrixView& half) const {
  const Index width = half.cols() / std::max<Index>(1, size());
  return sum_of_products(*this, width, Arithmetic::full, [&](Index first, Index count) {
    return half.middleCols(first * width, count * width);
  });
}

Matrix SymmetricStack::contract_half(const MatrixView& left, const MatrixView& half,
                                     Arithmetic arithmetic) const {
  const Index width = half.cols() / std::max<Index>(1, size());
  return sum_of_products(*this, width, arithmetic, [&](Index first, Index count) {
    return product_in(arithmetic, {left}, {half.middleCols(first * width, count * width)});
  });
}

Matrix SymmetricStack::transform(const MatrixView& left, const MatrixView& right,
                                 Arithmetic arithmetic) const {
  return detail::LeadingMatrices{*this, size()}.transform(left, right, arithmetic);
}

Matrix coulomb_matrix(const SymmetricStack& factors, const MatrixView& density) {
  return detail::LeadingMatrices{factors, factors.size()}.coulomb(density);
}

Matrix exchange_matrix(const SymmetricStack& factors, const MatrixView& left,
                       const MatrixView& right) {
  return product_nt(factors.half_transform(left), factors.half_transform(right));
}

}  // namespace oepdh
