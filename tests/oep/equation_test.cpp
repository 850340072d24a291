#include "oepdh/oep/detail/equation.hpp"

#include <doctest/doctest.h>

#include "oepdh/catalogue.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/testing.hpp"

namespace oepdh {

TEST_CASE("the response matrix is the finite difference of the density") {
  const Context& context = testing::water();
  const Orbitals& orbitals = context.orbitals(0);
  const PotentialBasis& basis = GaussianExpander().expand(context.system());
  const Vector c = Vector::LinSpaced(basis.size(), -1, 1);
  const auto projected_density = [&](double h) {
    Matrix matrix = h * transform(basis.matrix(c), orbitals.coefficients);
    matrix.diagonal() += orbitals.energies;
    return basis.project(
        gram(product(orbitals.coefficients, diagonalise(matrix).vectors.leftCols(5))));
  };
  const Vector slope = (projected_density(1e-4) - projected_density(-1e-4)) / 2e-4;
  CHECK((slope - product(testing::response().matrix, c)).norm() < 1e-6 * slope.norm());
}

TEST_CASE("the OEP of a term that is a local potential is that potential") {
  const Context& context = testing::water();
  const Orbitals& orbitals = context.orbitals(0);
  const OepModel model = lower_oep(NoReference(), GaussianExpander(), Tsvd(1e-12), HomoShift());
  const PotentialBasis& basis = model.expander(context.system());
  const Matrix wanted =
      basis.matrix(Vector::LinSpaced(basis.size(), -1, 1)) + 0.3 * context.system().overlap();
  detail::RegularizerHistory history;
  const detail::OepPotential found =
      detail::OepEquation(model, context, 0)
          .solve({{potential_derivative(orbitals, wanted),
                   [&](Level level) { return inner(orbitals.level_density(level), wanted); },
                   {},
                   0}},
                 history)
          .front();
  CHECK((found.potential.matrix - wanted).norm() < 1e-8);
  CHECK(found.constant == doctest::Approx(0.3));
}

TEST_CASE("the kept rank keeps degenerate groups whole, and stops flipping") {
  Vector values(5);
  values << 1, 1.0001e-6, 0.9999e-6, 0.9e-6, 1e-9;
  CHECK(kept_rank(values, 1e-6, {}) == 3);
  CHECK(kept_rank(values, 1e-6, {3, 4}) == 3);
  CHECK(kept_rank(values, 1e-6, {3, 4, 3, 4}) == 4);
  CHECK(kept_rank(values, 1e-6, {4, 5, 4, 5}) == 4);
}

}  // namespace oepdh
