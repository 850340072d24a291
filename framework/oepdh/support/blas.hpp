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

/// `single` is nearly twice as fast, and right to about 1e-7 of the terms that are summed.
enum class Arithmetic { full, single };

// Products of doubles, in either arithmetic. Context::arithmetic() says which a term may take.
void multiply_in(Arithmetic arithmetic, Eigen::Ref<Matrix> out, const Factor& a, const Factor& b,
                 double scale = 1, double keep = 0);
Matrix product_in(Arithmetic arithmetic, const Factor& a, const Factor& b);  ///< A B
Matrix gram_in(Arithmetic arithmetic, const Factor& a);                      ///< A Aᵀ

// Products of floats.
using RoughMatrix = Eigen::MatrixXf;
struct RoughFactor {
  Eigen::Ref<const RoughMatrix> matrix;
  Op op = Op::plain;
};
RoughMatrix roughen(const MatrixView& matrix);
void multiply_roughly(Eigen::Ref<RoughMatrix> out, const RoughFactor& a, const RoughFactor& b,
                      float keep = 0);
void multiply_roughly_by_transpose(Eigen::Ref<RoughMatrix> out, const RoughFactor& a);

/// Copies the lower triangle into the upper one.
void mirror_lower_triangle(Matrix& square);

/// b ← b L⁻¹ or b L⁻ᵀ, for a lower triangle L.
void divide_by_lower(Eigen::Ref<Matrix> b, const Factor& lower);

/// L with A = L Lᵀ, in the lower triangle, for a positive definite A.
Matrix cholesky_factor(Matrix symmetric);
/// b ← A⁻¹ b, from that L.
void solve_by_cholesky(const Matrix& lower, Eigen::Ref<Vector> b);
/// A⁻¹ from that L.
Matrix inverse_from_cholesky(Matrix lower);

/// A[pivots, pivots] = L Lᵀ, ended where the remaining diagonal falls under the floor.
struct PivotedFactor {
  Matrix lower;
  std::vector<Index> pivots;
};
PivotedFactor pivoted_cholesky(Matrix symmetric, double floor);

/// Uninitialised, and on huge pages if it is large: first touching it then costs far less.
Matrix large_matrix(Index rows, Index columns);

/// That for any memory that has not been touched yet.
void ask_for_huge_pages(void* data, std::size_t bytes);

/// The same numbers with another column count.
inline Eigen::Map<const Matrix> with_columns(const Matrix& matrix, Index columns) {
  return {matrix.data(), columns == 0 ? 0 : matrix.size() / columns, columns};
}

}  // namespace oepdh
