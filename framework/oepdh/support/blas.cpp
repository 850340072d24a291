#include "oepdh/support/blas.hpp"

#include <omp.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <type_traits>

#include "oepdh/support/detail/kernels/tiled_product.hpp"
#include "oepdh/support/detail/platform/blas_library.hpp"
#include "oepdh/support/detail/platform/operating_system.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/team.hpp"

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

/// Who multiplies: BLAS, or tiled_product() in the numbers' own precision or in single.
enum class Kernel { blas, tiled, tiled_single };

/// A thin product is not worth the copies that tiles need.
Kernel kernel_for(Arithmetic arithmetic, Index rows, Index columns, Index depth) {
  if (std::min(rows, columns) < 4 || depth < 8 || rows * columns * depth < 8000)
    return Kernel::blas;
  if (arithmetic == Arithmetic::single && detail::vector_lanes() > 2) return Kernel::tiled_single;
  return detail::blas_fills_vectors() ? Kernel::blas : Kernel::tiled;
}

/// Among how many threads we divide so many multiplications, where BLAS does not do that itself.
int own_parts(Kernel kernel, double multiplications) {
  detail::keep_blas_serial();
  if ((kernel == Kernel::blas && detail::blas_follows_openmp()) || omp_in_parallel() != 0) return 1;
  constexpr double least_for_a_thread = 4e5;
  return static_cast<int>(
      std::clamp<double>(multiplications / least_for_a_thread, 1, omp_get_max_threads()));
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

/// out = scale · A B + keep · out, in one call of a kernel.
template <class Out, class Operand, class Scalar>
void product_by(Kernel kernel, Out out, const Operand& a, const Operand& b, Scalar scale,
                Scalar keep, bool lower_only = false) {
  if (kernel == Kernel::blas || out.size() == 0) return product_by_blas(out, a, b, scale, keep);
  const auto strided = [](const Operand& factor, Op along_rows) -> detail::Strided<const Scalar> {
    if (factor.op == along_rows) return {factor.matrix.data(), 1, factor.matrix.outerStride()};
    return {factor.matrix.data(), factor.matrix.outerStride(), 1};
  };
  const detail::ProductTask<Scalar> task{{out.data(), 1, out.outerStride()},
                                         strided(a, Op::plain),
                                         strided(b, Op::transposed),
                                         out.rows(),
                                         out.cols(),
                                         inner_size(a),
                                         scale,
                                         keep,
                                         lower_only};
  if (kernel == Kernel::tiled_single) return detail::tiled_product<float>(task);
  detail::tiled_product<Scalar>(task);
}

template <class Out, class Operand, class Scalar>
void general_product(Arithmetic arithmetic, Out& out, const Operand& a, const Operand& b,
                     Scalar scale, Scalar keep) {
  const Kernel kernel = kernel_for(arithmetic, out.rows(), out.cols(), inner_size(a));
  // A thin product waits for memory, as if it were wider.
  const int parts = own_parts(kernel, std::max<double>(8, static_cast<double>(out.cols())) *
                                          static_cast<double>(a.matrix.size()));
  if (parts == 1) return product_by(kernel, out, a, b, scale, keep);
  // Each tile copies its rows of A and its columns of B.
  const auto copies = [&](int down) { return out.rows() / down + out.cols() / (parts / down); };
  int down = 1;
  for (int tried = 2; tried <= parts; ++tried) {
    if (parts % tried == 0 && copies(tried) < copies(down)) down = tried;
  }
  parallel_for(parts, [&](Index tile, int /*thread*/) {
    const auto [row, rows] = Team::part(out.rows(), tile % down, down);
    const auto [column, columns] = Team::part(out.cols(), tile / down, parts / down);
    product_by(kernel, out.block(row, column, rows, columns), rows_of(a, row, rows),
               transposed(rows_of(transposed(b), column, columns)), scale, keep);
  });
}

/// The lower triangle of A Aᵀ, in one call of a kernel.
template <class Square, class Operand>
void triangle_by(Kernel kernel, Square out, const Operand& a) {
  using Scalar = typename Square::Scalar;
  const Scalar one = 1;
  const Scalar zero = 0;
  if (kernel != Kernel::blas) return product_by(kernel, out, a, transposed(a), one, zero, true);
  const int n = static_cast<int>(out.rows());
  const int k = inner_size(a);
  const int lda = leading(a.matrix.outerStride());
  const int ldc = leading(out.outerStride());
  Routines<Scalar>::syrk("L", flag(a), &n, &k, &one, a.matrix.data(), &lda, &zero, out.data(),
                         &ldc);
}

template <class Square, class Operand>
void symmetric_product(Arithmetic arithmetic, Square& out, const Operand& a) {
  using Scalar = typename Square::Scalar;
  const Index size = out.rows();
  const Index depth = inner_size(a);
  if (size == 0 || depth == 0) {
    out.setZero();
    return;
  }
  const Kernel kernel = kernel_for(arithmetic, size, size, depth);
  const int parts = own_parts(kernel, static_cast<double>(size * size * depth) / 2);
  if (parts > 1 && depth > 16 * size * parts) {  // Each thread reads its own part of A alone.
    const Operand turned = transposed(a);
    std::vector<typename Square::PlainObject> sums(parts);
    parallel_for(parts, [&](Index part, int /*thread*/) {
      const auto [first, count] = Team::part(depth, part, parts);
      sums[part].setZero(size, size);
      triangle_by(kernel, sums[part].leftCols(size), transposed(rows_of(turned, first, count)));
    });
    out = sums[0];
    for (int part = 1; part < parts; ++part) out += sums[part];
    return mirror_lower(out);
  }
  // Bands of rows that have equal shares of the lower triangle.
  const auto start = [&](Index band) {
    return std::lround(static_cast<double>(size) * std::sqrt(static_cast<double>(band) / parts));
  };
  parallel_for(parts, [&](Index band, int /*thread*/) {
    const Index first = start(band);
    const Index count = start(band + 1) - first;
    if (count == 0) return;
    const Operand own = rows_of(a, first, count);
    triangle_by(kernel, out.block(first, first, count, count), own);
    product_by(kernel, out.block(first, 0, count, first), own, transposed(rows_of(a, 0, first)),
               Scalar{1}, Scalar{0});
  });
  mirror_lower(out);
}

OEPDH_VECTORISED void round_to_floats(const double* from, Index count, float* to) {
#pragma omp simd
  for (Index k = 0; k < count; ++k) to[k] = detail::rounded_to<float>(from[k]);
}

void divide_by_blas(Eigen::Ref<Matrix> b, const Factor& lower) {
  const int m = static_cast<int>(b.rows());
  const int n = static_cast<int>(b.cols());
  const int lda = leading(lower.matrix.outerStride());
  const int ldb = leading(b.outerStride());
  const double one = 1;
  dtrsm_("R", "L", flag(lower), "N", &m, &n, &one, lower.matrix.data(), &lda, b.data(), &ldb);
}

/// By halves of L, which leaves nearly all of the work to products.
// NOLINTNEXTLINE(misc-no-recursion)
void divide_by_halves(Eigen::Ref<Matrix> b, const Factor& lower) {
  if (b.cols() <= 48) return divide_by_blas(b, lower);
  const Index left = b.cols() / 16 * 8;
  const Index right = b.cols() - left;
  const Factor corner{lower.matrix.block(left, 0, right, left), lower.op};
  const bool forward = lower.op == Op::transposed;
  const auto half = [&](bool is_left) { return is_left ? b.leftCols(left) : b.rightCols(right); };
  const auto triangle = [&](bool is_left) {
    return is_left ? lower.matrix.block(0, 0, left, left)
                   : lower.matrix.block(left, left, right, right);
  };
  divide_by_halves(half(forward), {triangle(forward), lower.op});
  multiply(half(!forward), {half(forward)}, corner, -1, 1);
  divide_by_halves(half(!forward), {triangle(!forward), lower.op});
}

}  // namespace

void multiply(Eigen::Ref<Matrix> out, const Factor& a, const Factor& b, double scale, double keep) {
  general_product(Arithmetic::full, out, a, b, scale, keep);
}

void multiply_by_transpose(Eigen::Ref<Matrix> out, const Factor& a) {
  symmetric_product(Arithmetic::full, out, a);
}

void multiply_in(Arithmetic arithmetic, Eigen::Ref<Matrix> out, const Factor& a, const Factor& b,
                 double scale, double keep) {
  general_product(arithmetic, out, a, b, scale, keep);
}

Matrix product_in(Arithmetic arithmetic, const Factor& a, const Factor& b) {
  Matrix result = large_matrix(inner_size(transposed(a)), inner_size(b));
  multiply_in(arithmetic, result, a, b);
  return result;
}

Matrix gram_in(Arithmetic arithmetic, const Factor& a) {
  Matrix result = large_matrix(inner_size(transposed(a)), inner_size(transposed(a)));
  Eigen::Ref<Matrix> out = result;
  symmetric_product(arithmetic, out, a);
  return result;
}

RoughMatrix roughen(const MatrixView& matrix) {
  RoughMatrix rough(matrix.rows(), matrix.cols());
  ask_for_huge_pages(rough.data(), sizeof(float) * rough.size());
#pragma omp parallel for if (matrix.size() > 1 << 19)
  for (Index column = 0; column < matrix.cols(); ++column)
    round_to_floats(matrix.col(column).data(), matrix.rows(), rough.col(column).data());
  return rough;
}

void multiply_roughly(Eigen::Ref<RoughMatrix> out, const RoughFactor& a, const RoughFactor& b,
                      float keep) {
  general_product(Arithmetic::full, out, a, b, 1.0F, keep);
}

void multiply_roughly_by_transpose(Eigen::Ref<RoughMatrix> out, const RoughFactor& a) {
  symmetric_product(Arithmetic::full, out, a);
}

void mirror_lower_triangle(Matrix& square) { mirror_lower(square); }

void divide_by_lower(Eigen::Ref<Matrix> b, const Factor& lower) {
  if (b.size() == 0) return;
  const Kernel kernel = kernel_for(Arithmetic::full, b.rows(), b.cols(), b.cols());
  Index parts = own_parts(kernel, static_cast<double>(b.size() * b.cols()) / 2);
  // A part stays in the cache through all the halves.
  if (kernel != Kernel::blas) parts = std::max(parts, b.rows() / 768);
  parts = std::min(parts, b.rows());
  parallel_for(parts, [&](Index part, int /*thread*/) {
    const auto [first, rows] = Team::part(b.rows(), part, parts);
    (kernel == Kernel::blas ? divide_by_blas : divide_by_halves)(b.middleRows(first, rows), lower);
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
