#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <doctest/doctest.h>

#include "../own_term/opposite_spin.hpp"
#include "oepdh/testing.hpp"
#include "soft_cutoff.hpp"
#include "wigner.hpp"

TEST_CASE("All that the terms give follows from their energies") {
  for (const auto& report :
       {oepdh::testing::check_term(Wigner{}), oepdh::testing::check_term(OppositeSpin{})}) {
    CHECK_MESSAGE(report.passed(), report);
  }
}

TEST_CASE("The soft cutoff gives a pseudo-inverse") {
  const oepdh::Response response = oepdh::testing::response();
  const oepdh::Matrix projector =
      oepdh::product(response.matrix, SoftCutoff{}.invert(response).matrix);
  CHECK(oepdh::product(projector, response.matrix).isApprox(response.matrix, 1e-5));
}
