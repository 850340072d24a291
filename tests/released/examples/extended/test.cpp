#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <doctest/doctest.h>

#include "oepdh/testing.hpp"
#include "soft_cutoff.hpp"
#include "wigner.hpp"

TEST_CASE("Wigner's derivative is that of its energy, for closed and open shells") {
  CHECK(oepdh::testing::finite_difference(Wigner{}, oepdh::testing::water()).agree());
  CHECK(oepdh::testing::finite_difference(Wigner{}, oepdh::testing::radical()).agree());
}

TEST_CASE("The soft cutoff gives a pseudo-inverse") {
  const oepdh::Response response = oepdh::testing::response();
  const oepdh::Matrix projector =
      oepdh::product(response.matrix, SoftCutoff{}.invert(response).matrix);
  CHECK(oepdh::product(projector, response.matrix).isApprox(response.matrix, 1e-5));
}
