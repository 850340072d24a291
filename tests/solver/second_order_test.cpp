#include <doctest/doctest.h>

#include "oepdh/analysis/density.hpp"
#include "oepdh/support/errors.hpp"
#include "solver/cases.hpp"
#include "workspace.hpp"

namespace oepdh::test {
namespace {

const std::string hybrid_denominators = "correlation.mp2.denominators=hybrid";

}  // namespace

TEST_CASE("on a hybrid's own orbitals, hybrid denominators give plain MP2 and its dipole") {
  for (const std::string state : {"0 1\n", "1 2\n"}) {
    const System system = system_from(state + water_rows, "6-31g");
    for (const char* recipe : {"b2plyp", "rsh-mp2"}) {
      const auto energy_and_dipole = [&](const std::vector<std::string>& overrides) {
        const Model model = recipe_model(recipe, overrides);
        const Solution solution = solve(model, system);
        return std::pair{solution.energy.total,
                         system.dipole(relaxed_density(model, system, solution).total())};
      };
      const auto plain = energy_and_dipole({});
      const auto turned = energy_and_dipole({hybrid_denominators});
      CHECK(std::abs(plain.first - turned.first) < 1e-7);
      CHECK(distance(plain.second, turned.second) < 1e-5);
    }
  }
}

TEST_CASE("singlet CH2 is soon found unstable, and hybrid denominators solve it") {
  const System system =
      system_from("C 0 0 0.1743\nH 0 0.8622 -0.5230\nH 0 -0.8622 -0.5230", "cc-pvdz", true);
  try {
    solve(recipe_model("oep-1dh"), system);
    FAIL("it converged");
  } catch (const ConvergenceError& error) {
    CHECK(error.cause() == ConvergenceError::Cause::unstable);
    CHECK(error.iterations() < 35);
  }
  const Solution solution = solve(recipe_model("oep-1dh-sc"), system);
  CHECK(solution.iterations <= 12);
  CHECK(std::abs(solution.energy.total - solve(recipe_model("1dh"), system).energy.total) < 2e-3);
}

TEST_CASE("KF freezes the atoms' cores, and not F 2s, which lies below K 3p") {
  const System system = system_from("K 0 0 0\nF 0 0 2.17", "def2-svp");
  const auto solved = [&](const std::vector<std::string>& overrides) {
    return solve(recipe_model("mp2", overrides), system);
  };
  const std::string frozen = "correlation.mp2.frozen_core=true";
  const Solution cores = solved({frozen});
  CHECK(cores.terms.back().details.at("frozen_orbitals") == 10);
  // Printed by tests/reference/hard_cases.py.
  CHECK(std::abs(cores.energy.total - -698.66174724) < 2e-5);
  const Solution inner_cores = solved({frozen, "correlation.mp2.active_outer_core=true"});
  CHECK(inner_cores.terms.back().details.at("frozen_orbitals") == 6);
  CHECK(std::abs(inner_cores.energy.total - -698.70859633) < 2e-5);
  CHECK(solved({"correlation.mp2.frozen_orbitals=6"}).energy.total ==
        doctest::Approx(inner_cores.energy.total).epsilon(1e-12));
  check_mentions(refusal_of([&] { solved({"correlation.mp2.frozen_orbitals=20"}); }),
                 {"orbitals, not electrons"});
}

}  // namespace oepdh::test
