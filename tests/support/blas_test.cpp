#include "oepdh/support/blas.hpp"

#include <doctest/doctest.h>

#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"

namespace oepdh {
namespace {

Matrix filled(Index rows, Index columns) {
  return Vector::LinSpaced(rows * columns, 0, 1e5).array().sin().matrix().reshaped(rows, columns);
}

/// A B by its product with a vector, which is summed without BLAS.
void check_product(const Matrix& found, const Matrix& a, const Matrix& b, double tolerance) {
  const Vector x = filled(b.cols(), 1).array() + 2;
  const Vector inner = b.lazyProduct(x);
  const Vector expected = a.lazyProduct(inner);
  CHECK((found.lazyProduct(x) - expected).norm() <= tolerance * a.norm() * b.norm() * x.norm());
}

}  // namespace

// Under any library but OpenBLAS's OpenMP build, we divide these among the threads ourselves.
TEST_CASE("products are the same on any number of threads") {
  const int before = thread_count();
  for (const int threads : {2, 3, 4}) {
    set_thread_count(threads);
    for (const auto& [m, n, k] : {std::tuple{131, 127, 211}, {3, 701, 907}, {907, 1, 301}}) {
      const Matrix a = filled(m, k);
      const Matrix b = filled(k, n);
      const Matrix at = a.transpose();
      const Matrix bt = b.transpose();
      for (const Matrix& found : {product(a, b), product_tn(at, b), product_nt(a, bt)})
        check_product(found, a, b, 1e-15);
      Matrix kept = product(a, b);
      multiply(kept, {at, Op::transposed}, {bt, Op::transposed}, 3, -2);
      check_product(kept, a, b, 1e-15);
      RoughMatrix rough(m, n);
      multiply_roughly(rough, {roughen(a)}, {roughen(b)});
      check_product(rough.cast<double>(), a, b, 1e-7);
      check_product(gram(a), a, at, 1e-15);
      Matrix square(n, n);
      multiply_by_transpose(square, {b, Op::transposed});
      check_product(square, bt, b, 1e-15);
    }
    const Matrix lower =
        Matrix(filled(150, 150) / 150 + Matrix::Identity(150, 150)).triangularView<Eigen::Lower>();
    Matrix divided = filled(401, 150);
    divide_by_lower(divided, {lower});
    check_product(filled(401, 150), divided, lower, 1e-15);
  }
  set_thread_count(before);
}

}  // namespace oepdh
