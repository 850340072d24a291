#include <doctest/doctest.h>

#include <cmath>

#include "oepdh/integrals/detail/cholesky.hpp"
#include "oepdh/integrals/detail/packed_layout.hpp"
#include "oepdh/integrals/detail/three_centre.hpp"
#include "oepdh/integrals/fitting_basis.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/testing.hpp"

namespace oepdh {
namespace {

/// The largest error of the factorised integrals with one pair of functions.
double factor_error(const SymmetricStack& factors, const SymmetricStack& exact, Index p, Index q) {
  Matrix pair = Matrix::Zero(factors.dimension(), factors.dimension());
  pair(p, q) = 1;
  return (coulomb_matrix(factors, pair) - coulomb_matrix(exact, pair)).cwiseAbs().maxCoeff();
}

}  // namespace

TEST_CASE("two Gaussian charges repel as the error function says, under each interaction") {
  const double r = 1.3;
  const double mu = 0.7;
  const BasisSet basis{"", {{0, {0.9}, {1}, 0, {0, 0, 0}}, {0, {0.4}, {1}, 1, {0, r, 0}}}};
  const auto repulsion = [&](Interaction interaction) {
    Matrix first = Matrix::Zero(2, 2);
    first(0, 0) = 1;
    const detail::ShellPairs pairs(basis, 1e-14);
    return coulomb_matrix(detail::cholesky_factors(pairs, {interaction}, 1e-12, 0).factors, first)(
        1, 1);
  };
  const double spread = 1 / 1.8 + 1 / 0.8;
  const double full = std::erf(r / std::sqrt(spread)) / r;
  const double far = std::erf(r / std::sqrt(spread + 1 / (mu * mu))) / r;
  CHECK(std::abs(repulsion({}) - full) < 1e-11);
  CHECK(std::abs(repulsion({Range::erf, mu}) - far) < 1e-11);
  CHECK(std::abs(repulsion({Range::erfc, mu}) - (full - far)) < 1e-11);
}

TEST_CASE("factorised integrals keep to their error") {
  const System& system = testing::water().system();
  const detail::ShellPairs pairs(system.basis(), 1e-14);
  const SymmetricStack exact = detail::cholesky_factors(pairs, {}, 1e-12, 1U << 24U).factors;
  const SymmetricStack loose = detail::cholesky_factors(pairs, {}, 1e-4, 0).factors;
  const SymmetricStack fitted =
      detail::fitted_factors(pairs, generate_fitting_basis(system.molecule(), system.basis()), {})
          .factors;
  CHECK(loose.size() < exact.size());
  for (Index p = 0; p < system.basis().size(); ++p) {
    CHECK(factor_error(loose, exact, p, p / 2) <= 1e-4);
    CHECK(factor_error(fitted, exact, p, p / 2) <= 1e-3);
  }
}

TEST_CASE("the Cholesky pivots do not depend on the threads") {
  const detail::ShellPairs pairs(testing::neon().system().basis(), 1e-14);
  const int threads = thread_count();
  set_thread_count(1);
  const SymmetricStack one = detail::cholesky_factors(pairs, {}, 1e-4, 1U << 24U).factors;
  set_thread_count(3);
  const SymmetricStack three = detail::cholesky_factors(pairs, {}, 1e-4, 1U << 24U).factors;
  set_thread_count(threads);
  CHECK(factor_error(one, three, 4, 11) < 1e-12);
}

TEST_CASE("mirror planes change no integral") {
  const std::vector<std::pair<std::size_t, std::vector<Position>>> cases{
      {8, {{0.3, 0, 1}}},
      {4, {{0, 1, 0}, {1.7, 1, 0}}},
      {4, {{0, 0, 0}, {0, 0, 1.7}}},
      {2, {{0, 0, 0}, {1.7, 0, 0}, {0, 0, 1.5}}}};
  for (const auto& item : cases) {
    BasisSet basis;
    for (int atom = 0; const Position& centre : item.second) {
      for (int l = 0; l <= (atom == 0 ? 4 : 1); ++l)
        basis.shells.push_back({l, {0.9}, {1}, atom, centre});
      ++atom;
    }
    const auto factors = [&] {
      return detail::cholesky_factors(detail::ShellPairs(basis, 1e-15), {}, 1e-12, 1U << 24U)
          .factors;
    };
    const SymmetricStack banded = factors();
    for (double& x : basis.shells[0].centre) x += 1e-13;
    const SymmetricStack plain = factors();
    const auto bands = [](const SymmetricStack& stack) {
      return detail::PackedLayout(stack.dimension(), stack.elements(), stack.values()).bands.size();
    };
    CHECK(bands(banded) == item.first);
    CHECK(bands(plain) == 1);
    const Matrix left = Matrix::Random(basis.size(), 5);
    const Matrix right = Matrix::Random(basis.size(), 5);
    CHECK((coulomb_matrix(banded, gram(left)) - coulomb_matrix(plain, gram(left))).norm() < 1e-9);
    CHECK((exchange_matrix(banded, left, right) - exchange_matrix(plain, left, right)).norm() <
          1e-9);
  }
}

TEST_CASE("contract_half is the adjoint of half_transform") {
  const SymmetricStack& factors = testing::water().system().repulsion();
  const Matrix orbitals = testing::water().orbitals(0).occupied();
  const Matrix other = factors.half_transform(orbitals).array().sin();
  CHECK(inner(factors.half_transform(orbitals), other) ==
        doctest::Approx(inner(orbitals, factors.contract_half(other))).epsilon(1e-12));
}

}  // namespace oepdh
