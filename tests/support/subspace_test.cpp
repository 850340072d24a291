#include "oepdh/support/detail/subspace.hpp"

#include <doctest/doctest.h>

using namespace oepdh;

namespace {

/// Diagonal, but for a block high up whose coupling sinks one root under all the others.
Matrix with_hidden_root() {
  Matrix matrix = Vector::LinSpaced(200, 1, 11).asDiagonal();
  matrix.block(40, 40, 30, 30).array() -= 0.11;
  return matrix;
}

}  // namespace

TEST_CASE("Davidson finds a root that no starting vector points to") {
  const Matrix matrix = with_hidden_root();
  const Vector exact = diagonalise(matrix).values;
  REQUIRE(exact[0] < 0.9);
  const Spectrum found = detail::lowest_eigenpairs(
      {Vector::LinSpaced(200, 1, 11), [&](const Matrix& x) { return product(matrix, x); }}, 3,
      1e-5);
  CHECK((found.values - exact.head(3)).norm() < 1e-8);
}

TEST_CASE("the linear solver takes an indefinite matrix") {
  Matrix matrix = with_hidden_root();
  matrix(0, 0) = -0.5;
  const Vector b = Vector::Ones(200);
  const Vector x = detail::solve_symmetric(
      {Vector::LinSpaced(200, 1, 11), [&](const Matrix& v) { return product(matrix, v); }}, b,
      1e-10);
  CHECK((product(matrix, x) - b).norm() < 1e-8);
}

TEST_CASE("Davidson keeps the low roots exact beside a diagonal of 1e13") {
  const Vector diagonal = Vector::LinSpaced(60, -2, 30).array().exp();
  Matrix matrix = diagonal.asDiagonal();
  matrix(0, 1) = matrix(1, 0) = 0.5;
  const double lowest = diagonalise(matrix.topLeftCorner(2, 2)).values[0];
  for (const Index count : {1, 8, 15, 60}) {
    const Spectrum found = detail::lowest_eigenpairs(
        {diagonal, [&](const Matrix& x) { return product(matrix, x); }}, count, 1e-5);
    CHECK(std::abs(found.values[0] - lowest) < 1e-9);
    CHECK(found.values[count - 1] ==
          doctest::Approx(count == 1 ? lowest : diagonal[count - 1]).epsilon(0.01));
  }
}
