#pragma once

#include "oepdh/support/matrix.hpp"

namespace oepdh {

/// Eigenvalues in ascending order, with one eigenvector a column.
struct Spectrum {
  Vector values;
  Matrix vectors;
};

Spectrum diagonalise(const MatrixView& symmetric);

/// X with Xᵀ S X = 1, without the eigenvectors of the metric S whose eigenvalue is under `floor`.
Matrix orthonormalise(const MatrixView& metric, double floor);

// Products through BLAS. Unlike Eigen's operators they cost their callers no compile time.
Matrix product(const MatrixView& a, const MatrixView& b);         ///< A B
Matrix product_tn(const MatrixView& a, const MatrixView& b);      ///< Aᵀ B
Matrix product_nt(const MatrixView& a, const MatrixView& b);      ///< A Bᵀ
Matrix gram(const MatrixView& a);                                 ///< A Aᵀ
Matrix transform(const MatrixView& a, const MatrixView& c);       ///< Cᵀ A C
Matrix back_transform(const MatrixView& a, const MatrixView& c);  ///< C A Cᵀ

/// Of at least one matrix, such as those of each thread.
Matrix sum_of(const std::vector<Matrix>& parts);
/// (A + Aᵀ) / 2
Matrix symmetric_part(const MatrixView& square);

/// But for rounding: to 1e-8 of the largest element.
bool is_symmetric(const MatrixView& square);

/// Σ_pq A_pq B_pq
double inner(const MatrixView& a, const MatrixView& b);

}  // namespace oepdh
