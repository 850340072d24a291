#include "oepdh/support/linear_algebra.hpp"

#include <stdexcept>

#include "oepdh/support/blas.hpp"
#include "oepdh/support/parallel.hpp"

extern "C" {
// NOLINTNEXTLINE(readability-identifier-naming)
void dsyevd_(const char*, const char*, const int*, double*, const int*, double*, double*,
             const int*, int*, const int*, int*, std::size_t, std::size_t);
}

namespace oepdh {

Spectrum diagonalise(const MatrixView& symmetric) {
  const int n = static_cast<int>(symmetric.rows());
  Spectrum spectrum{Vector(n), symmetric};
  if (n == 0) return spectrum;
  if (!symmetric.allFinite()) throw std::runtime_error("a matrix to diagonalise is not finite");
  // LAPACK's many small BLAS calls lose more to threading than they gain.
  const SerialScope serial(n < 400);
  const int work_size = 1 + 70 * n + 2 * n * n;
  const int index_size = 3 + 5 * n;
  Vector work(work_size);
  std::vector<int> indices(index_size);
  int info = 0;
  dsyevd_("V", "L", &n, spectrum.vectors.data(), &n, spectrum.values.data(), work.data(),
          &work_size, indices.data(), &index_size, &info, 1, 1);
  if (info != 0) throw std::runtime_error("LAPACK could not diagonalise a matrix");
  return spectrum;
}

Matrix orthonormalise(const MatrixView& metric, double floor) {
  const Spectrum spectrum = diagonalise(metric);
  const Index kept = (spectrum.values.array() >= floor).count();
  return spectrum.vectors.rightCols(kept) *
         spectrum.values.tail(kept).cwiseSqrt().cwiseInverse().asDiagonal();
}

Matrix product(const MatrixView& a, const MatrixView& b) {
  Matrix result = large_matrix(a.rows(), b.cols());
  multiply(result, {a}, {b});
  return result;
}

Matrix product_tn(const MatrixView& a, const MatrixView& b) {
  Matrix result = large_matrix(a.cols(), b.cols());
  multiply(result, {a, Op::transposed}, {b});
  return result;
}

Matrix product_nt(const MatrixView& a, const MatrixView& b) {
  Matrix result = large_matrix(a.rows(), b.rows());
  multiply(result, {a}, {b, Op::transposed});
  return result;
}

Matrix gram(const MatrixView& a) {
  Matrix result = large_matrix(a.rows(), a.rows());
  multiply_by_transpose(result, {a});
  return result;
}

Matrix transform(const MatrixView& a, const MatrixView& c) { return product_tn(c, product(a, c)); }

Matrix back_transform(const MatrixView& a, const MatrixView& c) {
  return product_nt(product(c, a), c);
}

Matrix sum_of(const std::vector<Matrix>& parts) {
  Matrix sum = parts.front();
  for (std::size_t k = 1; k < parts.size(); ++k) sum += parts[k];
  return sum;
}

Matrix symmetric_part(const MatrixView& square) { return 0.5 * (square + square.transpose()); }

bool is_symmetric(const MatrixView& square) {
  if (square.size() == 0) return true;
  // The floor keeps a matrix that is 0 but for rounding from counting as unsymmetric.
  const double scale = std::max(1e-5, square.cwiseAbs().maxCoeff());
  return (square - square.transpose()).cwiseAbs().maxCoeff() <= 1e-8 * scale;
}

double inner(const MatrixView& a, const MatrixView& b) { return a.cwiseProduct(b).sum(); }

}  // namespace oepdh
