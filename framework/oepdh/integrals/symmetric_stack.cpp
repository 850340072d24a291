#include "oepdh/integrals/symmetric_stack.hpp"

#include <algorithm>
#include <utility>

#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"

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

}  // namespace

SymmetricStack::SymmetricStack(Index dimension, std::vector<Element> elements, Matrix values)
    : dimension_(dimension), elements_(std::move(elements)), values_(std::move(values)) {}

Vector SymmetricStack::contract(const MatrixView& density) const {
  Vector packed(values_.rows());
  for (Index k = 0; k < packed.size(); ++k) {
    const auto [row, column] = elements_[k];
    packed[k] = density(row, column) + (row == column ? 0.0 : density(column, row));
  }
  return values_.transpose() * packed;
}

Matrix SymmetricStack::expand(const Vector& coefficients) const {
  const Vector packed = values_ * coefficients;
  Matrix square = Matrix::Zero(dimension_, dimension_);
  unpack(packed.data(), square);
  return square;
}

Matrix SymmetricStack::matrix(Index p) const {
  Matrix square = Matrix::Zero(dimension_, dimension_);
  unpack(values_.col(p).data(), square);
  return square;
}

SymmetricStack SymmetricStack::combine(const MatrixView& coefficients) const {
  return {dimension_, elements_, product_nt(values_, coefficients)};
}

void SymmetricStack::unpack(const double* packed, Matrix& square) const {
  double* out = square.data();
  const Index stride = dimension_;
  for (const auto [row, column] : elements_) {
    const double value = *packed++;
    out[row + column * stride] = value;
    out[column + row * stride] = value;
  }
}

Matrix SymmetricStack::half_transform(const MatrixView& orbitals) const {
  const Index count = orbitals.cols();
  Matrix half = large_matrix(dimension_, count * size());
  if (count == 0) return half;
  std::vector<Matrix> squares(thread_count(), Matrix::Zero(dimension_, dimension_));
  parallel_for(size(), [&](Index p, int thread) {
    unpack(values_.col(p).data(), squares[thread]);
    multiply(half.middleCols(p * count, count), {squares[thread]}, {orbitals});
  });
  return half;
}

Matrix SymmetricStack::contract_half(const MatrixView& half) const {
  const Index count = half.cols() / std::max<Index>(1, size());
  std::vector<Matrix> squares(thread_count(), Matrix::Zero(dimension_, dimension_));
  std::vector<Matrix> sums(thread_count(), Matrix::Zero(dimension_, count));
  parallel_for(size(), [&](Index p, int thread) {
    unpack(values_.col(p).data(), squares[thread]);
    multiply(sums[thread], {squares[thread]}, {half.middleCols(p * count, count)}, 1, 1);
  });
  return sum_of(sums);
}

Matrix SymmetricStack::contract_half(const MatrixView& left, const MatrixView& half) const {
  const Index width = half.cols() / std::max<Index>(1, size());
  std::vector<Matrix> squares(thread_count(), Matrix::Zero(dimension_, dimension_));
  std::vector<Matrix> sums(thread_count(), Matrix::Zero(dimension_, width));
  std::vector<Matrix> panels(thread_count());
  in_runs(size(), width, [&](Index first, Index count, int thread) {
    Matrix& panel = panels[thread];
    panel.resize(dimension_, count * width);
    multiply(panel, {left}, {half.middleCols(first * width, count * width)});
    for (Index k = 0; k < count; ++k) {
      unpack(values_.col(first + k).data(), squares[thread]);
      multiply(sums[thread], {squares[thread]}, {panel.middleCols(k * width, width)}, 1, 1);
    }
  });
  return sum_of(sums);
}

Matrix SymmetricStack::transform(const MatrixView& left, const MatrixView& right) const {
  const Index width = right.cols();
  Matrix result = large_matrix(left.cols(), width * size());
  std::vector<Matrix> squares(thread_count(), Matrix::Zero(dimension_, dimension_));
  std::vector<Matrix> panels(thread_count());
  in_runs(size(), width, [&](Index first, Index count, int thread) {
    Matrix& panel = panels[thread];
    panel.resize(dimension_, count * width);
    for (Index k = 0; k < count; ++k) {
      unpack(values_.col(first + k).data(), squares[thread]);
      multiply(panel.middleCols(k * width, width), {squares[thread]}, {right});
    }
    multiply(result.middleCols(first * width, count * width), {left, Op::transposed}, {panel});
  });
  result.resize(left.cols() * width, size());  // Eigen keeps the numbers.
  return result;
}

Matrix coulomb_matrix(const SymmetricStack& factors, const MatrixView& density) {
  return factors.expand(factors.contract(density));
}

Matrix exchange_matrix(const SymmetricStack& factors, const MatrixView& left,
                       const MatrixView& right) {
  return product_nt(factors.half_transform(left), factors.half_transform(right));
}

}  // namespace oepdh
