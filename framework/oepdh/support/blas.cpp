#include "oepdh/support/blas.hpp"

#include <omp.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "oepdh/support/detail/platform/blas_library.hpp"
#include "oepdh/support/detail/platform/operating_system.hpp"
#include "oepdh/support/parallel.hpp"

// Eigen declares the BLAS routines that it uses itself.
extern "C" {
// NOLINTBEGIN(readability-identifier-naming)
void dpstrf_(const char*, const int*, double*, const int*, int*, int*, const double*, double*, int*,
             std::size_t);
void dpotrf_(const char*, const int*, double*, const int*, int*, std::size_t);
void dpotri_(const char*, const int*, double*, const int*, int*, std::size_t);
#if EIGEN_MAJOR_VERSION >= 5
void dtrsv_(const char*, const char*, const char*, const int*, const double*, const int*, double*,
            const int*);
#endif
// NOLINTEND(readability-identifier-naming)
}

namespace oepdh {
namespace {

int leading(Index stride) { return static_cast<int>(std::max<Index>(1, stride)); }
template <class Operand>
const char* flag(const Operand& factor) {
  return factor.op == Op::plain ? "N" : "T";
}
template <class Operand>
int inner_size(const Operand& left) {
  return static_cast<int>(left.op == Op::plain ? left.matrix.cols() : left.matrix.rows());
}

template <class Square>
void mirror_lower(Square& out) {
  const Index n = out.rows();
  constexpr Index tile = 32;
#pragma omp parallel for schedule(dynamic) if (n > 512)
  for (Index first_column = 0; first_column < n; first_column += tile) {
    const Index last_column = std::min(n, first_column + tile);
    for (Index row = first_column; row < n; ++row) {
      for (Index column = first_column; column < std::min(row, last_column); ++column) {
        out(column, row) = out(row, column);
      }
    }
  }
}

/// Among how many threads we divide so many multiplications, where BLAS does not do that itself.
Index own_parts(double multiplications) {
  detail::keep_blas_serial();
  if (detail::blas_follows_openmp() || omp_in_parallel() != 0) return 1;
  constexpr double least_for_a_thread = 4e5;
  return static_cast<Index>(
      std::clamp<double>(multiplications / least_for_a_thread, 1, omp_get_max_threads()));
}

/// The first item of a part, and its size.
std::pair<Index, Index> part_of(Index size, Index part, Index parts) {
  return {size * part / parts, size * (part + 1) / parts - size * part / parts};
}

/// These rows of A or Aᵀ.
template <class Operand>
Operand rows_of(const Operand& a, Index first, Index count) {
  if (a.op == Op::plain) return {a.matrix.middleRows(first, count), a.op};
  return {a.matrix.middleCols(first, count), a.op};
}
template <class Operand>
Operand transposed(const Operand& a) {
  return {a.matrix, a.op == Op::plain ? Op::transposed : Op::plain};
}

template <class Scalar>
struct Routines;
template <>
struct Routines<double> {
  static constexpr auto gemv = dgemv_;
  static constexpr auto gemm = dgemm_;
  static constexpr auto syrk = dsyrk_;
};
template <>
struct Routines<float> {
  static constexpr auto gemv = sgemv_;
  static constexpr auto gemm = sgemm_;
  static constexpr auto syrk = ssyrk_;
};

/// out = scale · A B + keep · out, in one call of BLAS.
template <class Out, class Operand, class Scalar>
void product_by_blas(Out out, const Operand& a, const Operand& b, Scalar scale, Scalar keep) {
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
  if (n == 1 && b.op == Op::plain) {  // gemm would first copy all of A.
    const int rows = static_cast<int>(a.matrix.rows());
    const int columns = static_cast<int>(a.matrix.cols());
    Routines<Scalar>::gemv(flag(a), &rows, &columns, &scale, a.matrix.data(), &lda, b.matrix.data(),
                           &step, &keep, out.data(), &step);
    return;
  }
  Routines<Scalar>::gemm(flag(a), flag(b), &m, &n, &k, &scale, a.matrix.data(), &lda,
                         b.matrix.data(), &ldb, &keep, out.data(), &ldc);
}

template <class Out, class Operand, class Scalar>
void general_product(Out& out, const Operand& a, const Operand& b, Scalar scale, Scalar keep) {
  // A thin product waits for memory, as if it were wider.
  const Index parts = own_parts(std::max<double>(8, static_cast<double>(out.cols())) *
                                static_cast<double>(a.matrix.size()));
  if (parts == 1) return product_by_blas(out, a, b, scale, keep);
  // Each tile copies its rows of A and its columns of B.
  const auto copies = [&](Index down) { return out.rows() / down + out.cols() / (parts / down); };
  Index down = 1;
  for (Index tried = 2; tried <= parts; ++tried) {
    if (parts % tried == 0 && copies(tried) < copies(down)) down = tried;
  }
  parallel_for(parts, [&](Index tile, int /*thread*/) {
    const auto [row, rows] = part_of(out.rows(), tile % down, down);
    const auto [column, columns] = part_of(out.cols(), tile / down, parts / down);
    product_by_blas(out.block(row, column, rows, columns), rows_of(a, row, rows),
                    transposed(rows_of(transposed(b), column, columns)), scale, keep);
  });
}

template <class Square, class Operand>
void symmetric_product(Square& out, const Operand& a) {
  using Scalar = typename Square::Scalar;
  const int k = inner_size(a);
  if (out.size() == 0 || k == 0) {
    out.setZero();
    return;
  }
  const auto size = static_cast<double>(out.rows());
  const auto parts = static_cast<double>(own_parts(size * size * k / 2));
  // Bands of rows that have equal shares of the lower triangle.
  const auto start = [&](Index band) {
    return std::lround(size * std::sqrt(static_cast<double>(band) / parts));
  };
  parallel_for(std::lround(parts), [&](Index band, int /*thread*/) {
    const Index first = start(band);
    const int n = static_cast<int>(start(band + 1) - first);
    if (n == 0) return;
    const Operand own = rows_of(a, first, n);
    const int lda = leading(a.matrix.outerStride());
    const int ldc = leading(out.outerStride());
    const Scalar one = 1;
    const Scalar zero = 0;
    Routines<Scalar>::syrk("L", flag(a), &n, &k, &one, own.matrix.data(), &lda, &zero,
                           &out(first, first), &ldc);
    product_by_blas(out.block(first, 0, n, first), own, transposed(rows_of(a, 0, first)), one,
                    zero);
  });
  mirror_lower(out);
}

}  // namespace

void multiply(Eigen::Ref<Matrix> out, const Factor& a, const Factor& b, double scale, double keep) {
  general_product(out, a, b, scale, keep);
}

void multiply_by_transpose(Eigen::Ref<Matrix> out, const Factor& a) { symmetric_product(out, a); }

RoughMatrix roughen(const MatrixView& matrix) {
  RoughMatrix rough(matrix.rows(), matrix.cols());
  ask_for_huge_pages(rough.data(), sizeof(float) * rough.size());
  // Products of smaller numbers would be subnormal, which many processors are slow at.
  constexpr float floor = 1e-10F;
#pragma omp parallel for if (matrix.size() > 1 << 19)
  for (Index column = 0; column < matrix.cols(); ++column) {
    const double* from = matrix.col(column).data();
    float* to = rough.col(column).data();
#pragma omp simd
    for (Index row = 0; row < rough.rows(); ++row) {
      const auto value = static_cast<float>(from[row]);
      to[row] = std::abs(value) < floor ? 0 : value;
    }
  }
  return rough;
}

void multiply_roughly(Eigen::Ref<RoughMatrix> out, const RoughFactor& a, const RoughFactor& b,
                      float keep) {
  general_product(out, a, b, 1.0F, keep);
}

void multiply_roughly_by_transpose(Eigen::Ref<RoughMatrix> out, const RoughFactor& a) {
  symmetric_product(out, a);
}

void mirror_lower_triangle(Matrix& square) { mirror_lower(square); }

void divide_by_lower(Eigen::Ref<Matrix> b, const Factor& lower) {
  const int n = static_cast<int>(b.cols());
  if (b.size() == 0) return;
  const int lda = leading(lower.matrix.outerStride());
  const int ldb = leading(b.outerStride());
  const double one = 1;
  const Index parts = std::min(b.rows(), own_parts(static_cast<double>(b.size()) * n / 2));
  parallel_for(parts, [&](Index part, int /*thread*/) {
    const auto [first, rows] = part_of(b.rows(), part, parts);
    const int m = static_cast<int>(rows);
    dtrsm_("R", "L", flag(lower), "N", &m, &n, &one, lower.matrix.data(), &lda, &b(first, 0), &ldb);
  });
}

Matrix cholesky_factor(Matrix symmetric) {
  const int n = static_cast<int>(symmetric.rows());
  int info = 0;
  if (n > 0) dpotrf_("L", &n, symmetric.data(), &n, &info, 1);
  if (info != 0) throw std::runtime_error("a matrix to factorise is not positive definite");
  return symmetric;
}

void solve_by_cholesky(const Matrix& lower, Eigen::Ref<Vector> b) {
  const int n = static_cast<int>(lower.rows());
  const int step = 1;
  if (n == 0) return;
  for (const char* op : {"N", "T"}) dtrsv_("L", op, "N", &n, lower.data(), &n, b.data(), &step);
}

Matrix inverse_from_cholesky(Matrix lower) {
  const int n = static_cast<int>(lower.rows());
  int info = 0;
  if (n > 0) dpotri_("L", &n, lower.data(), &n, &info, 1);
  if (info != 0) throw std::runtime_error("a matrix to invert is singular");
  mirror_lower_triangle(lower);
  return lower;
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

void ask_for_huge_pages(void* data, std::size_t bytes) {
  if (bytes >= std::size_t{4} << 20U) detail::advise_huge_pages(data, bytes);
}

Matrix large_matrix(Index rows, Index columns) {
  Matrix matrix(rows, columns);
  ask_for_huge_pages(matrix.data(), sizeof(double) * matrix.size());
  return matrix;
}

}  // namespace oepdh
