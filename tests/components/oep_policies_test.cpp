#include <doctest/doctest.h>

#include "oepdh/catalogue.hpp"
#include "oepdh/grid/basis_values.hpp"
#include "oepdh/grid/quadrature.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/testing.hpp"

namespace oepdh {
namespace {

Matrix matrix_by_quadrature(const System& system,
                            const std::function<Vector(const Points&)>& values) {
  std::vector<Vector> blocks;
  for (const GridBlock& block : system.grid()) blocks.push_back(values(block.points));
  return integrate_potential(system.grid(), system.basis(),
                             [&](Index block, const Matrix& /*values*/) { return blocks[block]; });
}

Points far_point(double z) {
  Points point(1, 3);
  point << 0, 0, z;
  return point;
}

Response diagonal_response() {
  const Vector x = (Vector(3) << -2, -1e-3, -1e-8).finished();
  const Vector couplings = (Vector(3) << 1, 0.1, 0.5).finished();
  return {x.asDiagonal(), couplings.asDiagonal(), 100 * Matrix::Identity(3, 3)};
}

}  // namespace

TEST_CASE("the Slater potential averages to twice the exchange energy") {
  for (const Interaction interaction : {Interaction{}, {Range::erf, 0.5}, {Range::erfc, 0.5}}) {
    for (int channel = 0; channel < 2; ++channel) {
      const Context& context = testing::radical();
      const Matrix density = context.orbitals(channel).density();
      CHECK(std::abs(inner(density, Slater::potential(context, channel, interaction).matrix) +
                     inner(density, context.exchange(channel, interaction))) < 3e-4);
    }
  }
}

TEST_CASE("a reference potential's values and matrix agree, and it has the tail that it states") {
  const Context& context = testing::water();
  for (const LocalPotential& potential :
       {Slater::potential(context, 0, {}), FermiAmaldi::potential(context, 0, {}),
        FermiAmaldi::potential(context, 0, {Range::erfc, 0.5}),
        NoReference::potential(context, 0, {})}) {
    CHECK((matrix_by_quadrature(context.system(), potential.values) - potential.matrix)
              .cwiseAbs()
              .maxCoeff() < 5e-4);
    CHECK(std::abs(1e3 * potential.values(far_point(1e3))[0] - potential.charge) < 5e-3);
  }
  CHECK(Slater::potential(context, 0, {}).charge == -1);
}

TEST_CASE("the localized Hartree-Fock potential solves its equation, with the HOMO condition") {
  const Context& context = testing::water();
  const Matrix occupied = context.orbitals(0).occupied();
  const LocalPotential lhf = LocalizedHartreeFock::potential(context, 0, {});
  const Matrix heights = transform(lhf.matrix + context.exchange(0), occupied);
  CHECK(std::abs(heights(4, 4)) < 5e-4);
  const Points point = far_point(0.4);
  const Vector shares = product(BasisEvaluator(context.system().basis()).values(point), occupied)
                            .normalized()
                            .transpose();
  const double step = transform(heights, shares)(0, 0);
  CHECK(step > 0.1);
  CHECK(std::abs(lhf.values(point)[0] - Slater::potential(context, 0, {}).values(point)[0] - step) <
        1e-3);
}

TEST_CASE("an expander's values and matrix elements agree") {
  const System& system = testing::water().system();
  for (const PotentialBasis* basis :
       {&GaussianExpander().expand(system), &GaussianExpander("cc-pvdz").expand(system),
        &CoulombExpander("cc-pvdz").expand(system)}) {
    const Vector c = Vector::LinSpaced(basis->size(), -0.1, 0.2);
    const Matrix numeric = matrix_by_quadrature(
        system, [&](const Points& points) { return basis->values(points, c); });
    CHECK((numeric - basis->matrix(c)).cwiseAbs().maxCoeff() < 1e-5);
  }
}

TEST_CASE("Gaussian potential functions are orthonormal, with the roughness of their gradients") {
  const System& system = testing::water().system();
  const PotentialBasis& basis = GaussianExpander().expand(system);
  CHECK(transform(system.overlap(), basis.combinations).isIdentity(1e-10));
  Matrix roughness = Matrix::Zero(basis.size(), basis.size());
  const BasisEvaluator evaluator(system.basis());
  for (const GridBlock& block : system.grid()) {
    const Matrix gradients = product(
        evaluator.values(block.points, 1).bottomRows(3 * block.points.rows()), basis.combinations);
    const Vector weights = block.weights.replicate(3, 1);
    roughness += product_tn(gradients, Matrix(weights.asDiagonal() * gradients));
  }
  CHECK((roughness - basis.roughness).cwiseAbs().maxCoeff() < 1e-3);
}

TEST_CASE("Coulomb potential functions are neutral, beside one unit charge") {
  const PotentialBasis& basis = CoulombExpander().expand(testing::water().system());
  const Matrix far = 1e6 * basis.functions(far_point(1e6));
  CHECK(product(far, basis.combinations).cwiseAbs().maxCoeff() < 1e-4);
  CHECK(product(far, basis.unit_charge)(0, 0) == doctest::Approx(1).epsilon(1e-5));
}

TEST_CASE("each regularizer follows its formula") {
  const Response x = diagonal_response();
  const auto gives = [](const PseudoInverse& inverse, double a, double b, double c) {
    const Vector wanted = (Vector(3) << a, b, c).finished();
    return inverse.matrix.isApprox(Matrix(wanted.asDiagonal()), 1e-12);
  };
  CHECK(gives(Tsvd().invert(x), -0.5, -1e3, 0));
  CHECK(Tsvd(1e-2).invert(x).rank == 1);
  CHECK(gives(Tikhonov(1e-3).invert(x), -2 / (4 + 1e-6), -500, -1e-8 / (1e-16 + 1e-6)));
  CHECK(gives(Smoothing(1e-5).invert(x), -1 / 2.001, -500, -1 / (1e-3 + 1e-8)));
  CHECK(gives(TrushinGoerling().invert(x), -0.5, 0, -1e8));
  CHECK_THROWS_AS(Tsvd(0).validate(), InputError);
  CHECK_THROWS_AS(Smoothing(-1).validate(), InputError);
}

TEST_CASE("each HOMO condition meets the mismatch in its own way") {
  const Matrix inverse = Tsvd().invert(diagonal_response()).matrix;
  const Vector z = Vector::LinSpaced(3, 1, 2);
  const HomoProblem problem{inverse, z, 0.25};
  CHECK(HomoShift::correct(problem).constant == 0.25);
  CHECK(NoHomoCondition::correct(problem).constant == 0);
  const HomoCorrection inside = HomoConstraint::correct(problem);
  CHECK(inside.constant == 0);
  CHECK(z.dot(inside.coefficients) == doctest::Approx(0.25));
  CHECK(inside.coefficients[2] == 0);
}

}  // namespace oepdh
