#include "oepdh/support/blas.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdint>
#include <stdexcept>

// Eigen declares the BLAS routines that it uses itself.
extern "C" {
// NOLINTBEGIN(readability-identifier-naming)
void dpstrf_(const char*, const int*, double*, const int*, int*, int*, const double*, double*, int*,
             std::size_t);
void dpotrf_(const char*, const int*, double*, const int*, int*, std::size_t);
// NOLINTEND(readability-identifier-naming)
}

namespace oepdh {
namespace {

int leading(Index stride) { return static_cast<int>(std::max<Index>(1, stride)); }
const char* flag(const Factor& factor) { return factor.op == Op::plain ? "N" : "T"; }
int inner_size(const Factor& left) {
  return static_cast<int>(left.op == Op::plain ? left.matrix.cols() : left.matrix.rows());
}

}  // namespace

void multiply(Eigen::Ref<Matrix> out, const Factor& a, const Factor& b, double scale, double keep) {
  const int m = static_cast<int>(out.rows());
  const int n = static_cast<int>(out.cols());
  const int k = inner_size(a);
  if (m == 0 || n == 0) return;
  if (k == 0) {
    if (keep == 0) out.setZero();
    out *= keep;
    return;
  }
  const int lda = leading(a.matrix.outerStride());
  const int ldb = leading(b.matrix.outerStride());
  const int ldc = leading(out.outerStride());
  const int step = 1;
  if (n == 1 && b.op == Op::plain) {  // dgemm would first copy all of A.
    const int rows = static_cast<int>(a.matrix.rows());
    const int columns = static_cast<int>(a.matrix.cols());
    dgemv_(flag(a), &rows, &columns, &scale, a.matrix.data(), &lda, b.matrix.data(), &step, &keep,
           out.data(), &step);
    return;
  }
  dgemm_(flag(a), flag(b), &m, &n, &k, &scale, a.matrix.data(), &lda, b.matrix.data(), &ldb, &keep,
         out.data(), &ldc);
}

void multiply_by_transpose(Eigen::Ref<Matrix> out, const Factor& a) {
  const int n = static_cast<int>(out.rows());
  const int k = inner_size(a);
  if (n == 0 || k == 0) {
    out.setZero();
    return;
  }
  const int lda = leading(a.matrix.outerStride());
  const int ldc = leading(out.outerStride());
  const double one = 1;
  const double zero = 0;
  dsyrk_("L", flag(a), &n, &k, &one, a.matrix.data(), &lda, &zero, out.data(), &ldc);
  constexpr int tile = 32;
#pragma omp parallel for schedule(dynamic) if (n > 512)
  for (int first_column = 0; first_column < n; first_column += tile) {
    const int last_column = std::min(n, first_column + tile);
    for (int row = first_column; row < n; ++row) {
      for (int column = first_column; column < std::min(row, last_column); ++column) {
        out(column, row) = out(row, column);
      }
    }
  }
}

void divide_by_lower(Eigen::Ref<Matrix> b, const Factor& lower) {
  const int m = static_cast<int>(b.rows());
  const int n = static_cast<int>(b.cols());
  if (m == 0 || n == 0) return;
  const int lda = leading(lower.matrix.outerStride());
  const int ldb = leading(b.outerStride());
  const double one = 1;
  dtrsm_("R", "L", flag(lower), "N", &m, &n, &one, lower.matrix.data(), &lda, b.data(), &ldb);
}

Matrix cholesky_factor(Matrix symmetric) {
  const int n = static_cast<int>(symmetric.rows());
  int info = 0;
  if (n > 0) dpotrf_("L", &n, symmetric.data(), &n, &info, 1);
  if (info != 0) throw std::runtime_error("a matrix to factorise is not positive definite");
  return symmetric;
}

PivotedFactor pivoted_cholesky(Matrix symmetric, double floor) {
  const int n = static_cast<int>(symmetric.rows());
  if (n == 0 || symmetric.diagonal().maxCoeff() <= floor) return {};
  std::vector<int> order(n);
  Vector work(2 * symmetric.rows());
  int rank = 0;
  int info = 0;
  dpstrf_("L", &n, symmetric.data(), &n, order.data(), &rank, &floor, work.data(), &info, 1);
  PivotedFactor factor{symmetric.topLeftCorner(rank, rank).triangularView<Eigen::Lower>(), {}};
  for (int k = 0; k < rank; ++k) factor.pivots.push_back(order[k] - 1);
  return factor;
}

Matrix large_matrix(Index rows, Index columns) {
  Matrix matrix(rows, columns);
  constexpr std::size_t page = 4096;
  const std::size_t bytes = matrix.size() * sizeof(double);
  if (bytes >= 1024 * page) {
    auto* start = reinterpret_cast<char*>(matrix.data());
    const std::size_t offset = reinterpret_cast<std::uintptr_t>(start) % page;
    madvise(start - offset, bytes + offset, MADV_HUGEPAGE);
  }
  return matrix;
}

}  // namespace oepdh
