#include <fmt/format.h>

#include "app/process.hpp"
#include "app/schema.hpp"

namespace oepdh::test {
namespace {

const std::string water = "run h2o --basis 6-31g --recipe ";

double energy_of(const nlohmann::json& result) { return result["energy"]["total"]; }

}  // namespace

// From tests/reference/fraction_values.py.
TEST_CASE("fractional electrons give PySCF's energies") {
  Terminal terminal;
  const auto cation = terminal.result(water + "pbe --electrons 4.5,5");
  check_schema(cation);
  CHECK(std::abs(energy_of(cation) + 76.12675796) < 1e-5);
  CHECK(cation["molecule"]["charge"] == 0.5);
  CHECK(cation["molecule"]["electrons"] == 9.5);
  CHECK(std::abs(energy_of(terminal.result(water + "pbe --electrons 5.3,5")) + 76.27616015) < 1e-5);
  for (const auto& [electrons, expected] :
       {std::pair{"4.5,5", -0.27316192}, {"5.3,5", -0.23214996}, {"4.9999,5", -0.19279158}}) {
    const auto result = terminal.result(water + "rpa-pbe --electrons " + electrons);
    CHECK(gap_between(result["energy"]["correlation"], expected) < 1e-5);
  }
}

TEST_CASE("whole numbers of electrons give the run with that charge") {
  Terminal terminal;
  for (const std::string recipe : {"b2plyp", "oep-1dh-sc"}) {
    CHECK(std::abs(energy_of(terminal.result(water + recipe + " --electrons 5,4")) -
                   energy_of(terminal.result(water + recipe + " --charge 1"))) < 1e-7);
  }
}

TEST_CASE("exact exchange is straight from H+ to H, and PBE is convex") {
  Terminal terminal;
  const auto scan = terminal.result(
      "scan H --recipe hf --recipe exx --recipe pbe --basis cc-pvdz --uncontract --vary "
      "charge=0:1:0.25");
  check_schema(scan);
  REQUIRE(scan["points"].size() == 15);
  for (const auto& point : scan["points"]) {
    const double deviation = point["deviation"];
    const double charge = point["values"]["charge"];
    if (point["recipe"] == "pbe" && charge > 0 && charge < 1) {
      CHECK(deviation < -0.02);
    } else {
      CHECK(std::abs(deviation) < 1e-8);
    }
  }
}

TEST_CASE("a half-spin hydrogen atom lies above the flat plane, and has no second order") {
  Terminal terminal;
  const auto scan = terminal.result(
      "scan H --recipe hf --basis sto-3g --vary electrons.alpha=0:1:0.5 "
      "--vary electrons.beta=0:1:0.5");
  // In one function the excess is J/4, and Szabo and Ostlund give J = 0.7746.
  CHECK(gap_between(scan["points"][4]["deviation"], 0.7746 / 4) < 2e-5);
  check_mentions(terminal.run("run H --recipe b2plyp --basis cc-pvdz --electrons 0.5,0.5", 2).err,
                 {"diverge"});
}

TEST_CASE("the slope of the energy is the partly filled level") {
  Terminal terminal;
  terminal.write("askew.xyz", "Li 0 0 0\nH 0.5 0.9 1.2\n");
  for (const auto& [recipe, tolerance] :
       {std::pair{"pbe", 1e-5}, {"pbe0", 1e-5}, {"oep-1dh-sc", 1e-3}}) {
    const auto run = [&, name = recipe](double alpha) {
      return terminal.result(fmt::format(
          "run askew.xyz --basis 6-31g --uncontract --recipe {} --electrons {},2", name, alpha));
    };
    const double slope = (energy_of(run(1.61)) - energy_of(run(1.59))) / 0.02;
    CHECK(gap_between(run(1.6)["orbital_energies"]["alpha"][1], slope) < tolerance);
  }
}

TEST_CASE("a fraction in a degenerate level stays in one orbital") {
  Terminal terminal;
  const auto result = terminal.result("run Ne --recipe pbe0 --basis cc-pvdz --electrons 4.6,5");
  CHECK(std::abs(energy_of(result) + 128.54799188) < 2e-5);
}

TEST_CASE("what needs whole electrons is refused") {
  Terminal terminal;
  for (const std::string flag : {"--gradient", "--ip-ea", "--relaxed", "--charge 1"})
    terminal.refuses(water + "pbe --electrons 4.5,5 " + flag, {"--"});
  terminal.refuses(water + "pbe --electrons 4.5", {"--electrons"});
  terminal.refuses(water + "pbe --electrons=-1,5", {"--electrons"});
}

}  // namespace oepdh::test
