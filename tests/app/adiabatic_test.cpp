#include <numeric>

#include "app/process.hpp"
#include "app/schema.hpp"

namespace oepdh::test {

TEST_CASE("W starts at the exchange energy, and integrates to E_xc") {
  Terminal terminal;
  terminal.write("radical.xyz", "Be 0 0 0\nH 0.9 -0.4 0.9\n");
  for (const std::string job :
       {"h2o --recipe blyp", "radical.xyz --recipe b2plyp", "radical.xyz --recipe rpa-pbe",
        "He --recipe oep-1dh-sc", "He --recipe wb97x"}) {
    INFO(job);
    const auto result = terminal.result("run " + job + " --basis 6-31g --adiabatic-connection");
    check_schema(result);
    const auto integrand = result["adiabatic_connection"]["integrand"].get<std::vector<double>>();
    const auto steps = static_cast<double>(integrand.size() - 1);
    const double trapezoids = (std::accumulate(integrand.begin(), integrand.end(), 0.0) -
                               (integrand.front() + integrand.back()) / 2) /
                              steps;
    const double exchange = result["energy"]["exchange"];
    const double correlation = result["energy"]["correlation"];
    CHECK(std::abs(trapezoids - exchange - correlation) < 1e-6);
    // One libxc functional holds both parts of that.
    if (!job.ends_with("wb97x")) CHECK(std::abs(integrand.front() - exchange) < 1e-7);
  }
}

// From tests/reference/fraction_values.py.
TEST_CASE("the correlation integrand at half strength is PySCF's") {
  Terminal terminal;
  for (const auto& [recipe, expected] :
       {std::pair{"rpa-pbe", -0.20736323}, {"blyp", -0.36500332}}) {
    const auto connection =
        terminal.result(std::string("run h2o --basis 6-31g --adiabatic-connection --recipe ") +
                        recipe)["adiabatic_connection"];
    const std::size_t middle = connection["coupling"].size() / 2;
    REQUIRE(connection["coupling"][middle] == 0.5);
    CHECK(connection["terms"].back()["slot"] == "correlation");
    CHECK(gap_between(connection["terms"].back()["integrand"][middle], expected) < 1e-5);
  }
}

}  // namespace oepdh::test
