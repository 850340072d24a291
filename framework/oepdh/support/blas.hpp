#pragma once

#include <vector>

#include "oepdh/support/matrix.hpp"

// BLAS and LAPACK in place, for kernels. linear_algebra.hpp has the forms that return a matrix.
namespace oepdh {

enum class Op { plain, transposed };

struct Factor {
  MatrixView matrix;
  Op op = Op::plain;
};

/// out = scale · A B + keep · out
void multiply(Eigen::Ref<Matrix> out, const Factor& a, const Factor& b, double scale = 1,
              double keep = 0);

/// out = A Aᵀ
void multiply_by_transpose(Eigen::Ref<Matrix> out, const Factor& a);

/// b ← b L⁻¹ or b L⁻ᵀ, for a lower triangle L.
void divide_by_lower(Eigen::Ref<Matrix> b, const Factor& lower);

/// L with A = L Lᵀ, in the lower triangle, for a positive definite A.
Matrix cholesky_factor(Matrix symmetric);

/// A[pivots, pivots] = L Lᵀ, ended where the remaining diagonal falls under the floor.
struct PivotedFactor {
  Matrix lower;
  std::vector<Index> pivots;
};
PivotedFactor pivoted_cholesky(Matrix symmetric, double floor);

/// Uninitialised, and on huge pages if it is large: first touching it then costs far less.
Matrix large_matrix(Index rows, Index columns);

/// The same numbers with another column count.
inline Eigen::Map<const Matrix> with_columns(const Matrix& matrix, Index columns) {
  return {matrix.data(), columns == 0 ? 0 : matrix.size() / columns, columns};
}

}  // namespace oepdh
