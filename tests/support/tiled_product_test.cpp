#include "oepdh/support/detail/kernels/tiled_product.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <random>

#include "oepdh/support/blas.hpp"

namespace oepdh::detail {
namespace {

Matrix seeded_matrix(Index rows, Index columns, std::mt19937& generator) {
  std::uniform_real_distribution<double> uniform(-1, 1);
  return Matrix::NullaryExpr(rows, columns, [&] { return uniform(generator); });
}

/// A matrix inside a larger array of NaN, as it is or transposed.
struct Embedded {
  Embedded(const Matrix& values, bool is_transposed) : is_transposed(is_transposed) {
    const Matrix stored = is_transposed ? Matrix(values.transpose()) : values;
    array = Matrix::Constant(stored.rows() + 3, stored.cols() + 1, NAN);
    array.topLeftCorner(stored.rows(), stored.cols()) = stored;
  }

  [[nodiscard]] Strided<const double> view() const {
    return {array.data(), is_transposed ? array.rows() : 1, is_transposed ? 1 : array.rows()};
  }

  bool is_transposed;
  Matrix array;
};

}  // namespace

TEST_CASE("a tiled product is the plain sum, at every vector width, layout and edge") {
  std::seed_seq seeds{30};
  std::mt19937 generator(seeds);
  const std::array<std::array<Index, 3>, 6> shapes{
      {{1, 1, 1}, {7, 9, 5}, {25, 8, 33}, {49, 17, 300}, {410, 13, 9}, {5, 1030, 11}}};
  for (const auto& [rows, columns, depth] : shapes) {
    const Matrix a = seeded_matrix(rows, depth, generator);
    const Matrix b = seeded_matrix(columns, depth, generator);
    const Matrix before = seeded_matrix(rows + 2, columns, generator);
    for (int choice = 0; choice < 8; ++choice) {
      const Embedded left(a, choice % 2 == 1);
      const Embedded right(b, choice / 2 % 2 == 1);
      const double keep = choice < 4 ? 0 : 0.5;
      Matrix expected = before;
      expected.topRows(rows) = keep * before.topRows(rows) - 2 * a.lazyProduct(b.transpose());
      for (int lanes = 4; lanes <= vector_lanes(); lanes *= 2) {
        Matrix full = before;
        if (keep == 0) full.topRows(rows).setConstant(NAN);
        Matrix single = full;
        ProductTask<double> task{
            {full.data(), 1, rows + 2}, left.view(), right.view(), rows, columns, depth, -2, keep};
        tiled_product<double>(task, lanes);
        task.out.data = single.data();
        tiled_product<float>(task, lanes);
        CHECK((full - expected).norm() < 1e-14 * expected.norm());
        CHECK((single - expected).norm() < 1e-6 * expected.norm());
        CHECK(single != full);
      }
    }
  }
}

TEST_CASE("a deep or a wide Gram matrix is the plain sum, in either arithmetic") {
  std::seed_seq seeds{31};
  std::mt19937 generator(seeds);
  for (const auto& [size, depth] : {std::pair<Index, Index>{30, 3001}, {1100, 20}}) {
    const Matrix a = seeded_matrix(size, depth, generator);
    const Matrix expected = a.lazyProduct(a.transpose());
    const Matrix turned = a.transpose();
    CHECK((gram_in(Arithmetic::full, {a}) - expected).norm() < 1e-14 * expected.norm());
    CHECK((gram_in(Arithmetic::single, {turned, Op::transposed}) - expected).norm() <
          1e-6 * expected.norm());
  }
}

TEST_CASE("a division by a large triangle undoes the product with it") {
  std::seed_seq seeds{32};
  std::mt19937 generator(seeds);
  const Index size = 203;
  const Matrix square = seeded_matrix(size, size, generator) / 20 + Matrix::Identity(size, size);
  const Matrix lower = square.triangularView<Eigen::Lower>();
  const Matrix x = seeded_matrix(1601, size, generator);
  for (const Op op : {Op::plain, Op::transposed}) {
    Matrix b = product_in(Arithmetic::full, {x}, {lower, op});
    divide_by_lower(b, {square, op});
    CHECK((b - x).norm() < 1e-13 * x.norm());
  }
}

}  // namespace oepdh::detail
