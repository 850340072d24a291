#include "oepdh/support/detail/least_squares.hpp"

#include <doctest/doctest.h>

namespace oepdh::detail {

TEST_CASE("least squares follows a curved valley, up to a bound") {
  const Residuals valley = [](const Vector& x) {
    return Vector(Eigen::Vector2d(10 * (x[1] - x[0] * x[0]), 1 - x[0]));
  };
  const Vector start = Eigen::Vector2d(-1.2, 1);
  Box box{Vector::Constant(2, -5), Vector::Constant(2, 5)};
  CHECK((least_squares(valley, start, box, 1e-6) - Eigen::Vector2d(1, 1)).norm() < 1e-5);
  box.upper[0] = 0.5;
  CHECK((least_squares(valley, start, box, 1e-6) - Eigen::Vector2d(0.5, 0.25)).norm() < 1e-5);
}

TEST_CASE("standard errors are those of a mean, and huge for twin columns") {
  CHECK(standard_errors(Matrix::Ones(16, 1), 2)[0] == doctest::Approx(0.5));
  CHECK(standard_errors(Matrix::Ones(16, 2), 2).minCoeff() > 1e3);
}

}  // namespace oepdh::detail
