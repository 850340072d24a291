#include <doctest/doctest.h>

#include "solver/cases.hpp"

namespace oepdh::test {

// From PySCF's orbitals and integrals.
TEST_CASE("the forms of MP2 have the energies of another program") {
  const System system = system_from("N 0 0 0.1\nH 0 0.83 -0.5\nH 0 -0.8 -0.48", "6-31g");
  const auto energy = [&](const char* name) {
    return solve(recipe_model(name), system).energy.total;
  };
  CHECK(std::abs(energy("scs-mp2") - -55.62044788) < 2e-6);
  CHECK(std::abs(energy("sos-mp2") - -55.62147302) < 2e-6);
  CHECK(std::abs(energy("kappa-mp2") - -55.61554758) < 2e-6);
}

}  // namespace oepdh::test
