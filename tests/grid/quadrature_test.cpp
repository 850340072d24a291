#include "oepdh/grid/detail/quadrature.hpp"
#include "oepdh/grid/quadrature.hpp"

#include <doctest/doctest.h>

#include <cmath>

#include "oepdh/grid/basis_values.hpp"
#include "oepdh/grid/detail/lebedev.hpp"
#include "oepdh/integrals/one_electron.hpp"

namespace oepdh {
namespace {

const Molecule two_atoms{{{8, {0, 0, 0}}, {1, {0.7, -0.9, 1.3}}}};

BasisSet every_angular_momentum() {
  BasisSet basis;
  for (int atom = 0; atom < 2; ++atom) {
    for (int l = 0; l <= max_angular_momentum; ++l) {
      basis.shells.push_back({l, {1.9, 0.6}, {0.4, 0.7}, atom, two_atoms.atoms[atom].position});
    }
  }
  return basis;
}

}  // namespace

TEST_CASE("each Lebedev rule is exact up to its degree") {
  for (const auto& [degree, count] : {std::pair{7, 26},
                                      {11, 50},
                                      {17, 110},
                                      {23, 194},
                                      {29, 302},
                                      {35, 434},
                                      {41, 590},
                                      {47, 770},
                                      {59, 1202}}) {
    const auto rule = detail::lebedev_rule(degree);
    CHECK(std::ssize(rule) == count);
    // Over the sphere, (u · r)^n has the mean 1 / (n + 1) for even n, and 0 for odd n.
    for (int n = 0; n <= degree; ++n) {
      double sum = 0;
      for (const auto& [r, weight] : rule)
        sum += weight * std::pow((2 * r[0] + 3 * r[1] + 6 * r[2]) / 7, n);
      CHECK(std::abs(sum - (n % 2 == 0 ? 1.0 / (n + 1) : 0.0)) < 1e-13);
    }
  }
}

TEST_CASE("the grid reproduces libint2's overlap through h functions") {
  const BasisSet basis = every_angular_momentum();
  const Grid grid = make_grid(two_atoms, basis, {60, 41, 1e-10});
  const Matrix overlap = integrate_potential(
      grid, basis,
      [](Index /*block*/, const Matrix& values) -> Vector { return Vector::Ones(values.rows()); });
  CHECK((overlap - overlap_matrix(basis)).cwiseAbs().maxCoeff() < 2e-6);
}

TEST_CASE("gradients and Hessians of basis functions equal their finite differences") {
  const BasisEvaluator evaluator(every_angular_momentum());
  Points point(1, 3);
  point << 0.4, 0.5, -0.3;
  const Matrix exact = evaluator.values(point, 2);
  Index band = 4;
  for (int i = 0; i < 3; ++i) {
    Points step = Points::Zero(1, 3);
    step(0, i) = 1e-5;
    const Matrix slope =
        (evaluator.values(point + step, 1) - evaluator.values(point - step, 1)) / 2e-5;
    CHECK((slope.row(0) - exact.row(1 + i)).norm() < 1e-8);
    for (int j = i; j < 3; ++j) CHECK((slope.row(1 + j) - exact.row(band++)).norm() < 1e-8);
  }
}

}  // namespace oepdh
