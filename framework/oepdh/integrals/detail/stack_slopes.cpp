#include "oepdh/integrals/detail/stack_slopes.hpp"

#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"

namespace oepdh::detail {

StackSlopes::StackSlopes(const SymmetricStack& stack)
    : stack_(&stack),
      values_(large_matrix(stack.element_count(), stack.size())),
      by_mixing_(Matrix::Zero(stack.dimension(), stack.dimension())) {
  parallel_for(size(), [&](Index p, int /*thread*/) { values_.col(p).setZero(); });
}

void StackSlopes::add_outer(const MatrixView& density, const Vector& coefficients) {
  Vector packed(values_.rows());
  for (Index k = 0; const auto [row, column] : stack_->elements())
    packed[k++] = density(row, column);
  multiply(values_, {packed}, {coefficients, Op::transposed}, 1, 1);
  multiply(by_mixing_, {stack_->expand(coefficients)}, {density}, 2, 1);
}

void StackSlopes::add_half(const MatrixView& half, const MatrixView& orbitals) {
  const Index count = orbitals.cols();
  const Index n = stack_->dimension();
  if (count == 0) return;
  // 2 B Y = (B H) Cᵀ + (B C) Hᵀ
  std::vector<Matrix> squares(thread_count(), Matrix(n, n));
  std::vector<Matrix> firsts(thread_count(), Matrix::Zero(n, count));
  std::vector<Matrix> seconds(thread_count(), Matrix::Zero(n, n));
  parallel_for(half.cols() / count, [&](Index p, int thread) {
    const auto own = half.middleCols(p * count, count);
    Matrix& square = squares[thread];
    square.setZero();
    stack_->unpack(stack_->values().col(p).data(), square);
    multiply(firsts[thread], {square}, {own}, 1, 1);
    multiply(seconds[thread], {product(square, orbitals)}, {own, Op::transposed}, 1, 1);
    multiply(square, {own}, {orbitals, Op::transposed}, 0.5);
    double* out = values_.col(p).data();
    for (const auto [row, column] : stack_->elements())
      *out++ += square(row, column) + square(column, row);
  });
  by_mixing_ += product_nt(sum_of(firsts), orbitals) + sum_of(seconds);
}

Matrix StackSlopes::folded() && {
  Vector counts(values_.rows());
  for (Index k = 0; const auto [row, column] : stack_->elements())
    counts[k++] = row == column ? 1 : 2;
  parallel_for(size(), [&](Index p, int /*thread*/) { values_.col(p).array() *= counts.array(); });
  return std::move(values_);
}

}  // namespace oepdh::detail
