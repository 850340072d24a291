#include "app/process.hpp"
#include "app/schema.hpp"

namespace oepdh::test {
namespace {

constexpr const char* askew_water = "O 0.02 0 0.1\nH 0.1 0.79 -0.45\nH 0 -0.72 -0.5\n";

}  // namespace

// Li⁺ lies wholly within its sphere of 1.2 × 1.82 Å.
TEST_CASE("a small ion has Born's energy of solvation") {
  Terminal terminal;
  const std::string line = "run Li --charge 1 --recipe hf --basis 6-31g";
  const auto result = terminal.result(line + " --solvent 4");
  check_schema(result);
  const double born = -(1 - 1 / 4.0) / (2 * 1.2 * 1.82 / 0.529177210903);
  CHECK(gap_between(result["energy"]["solvation"], born) < 1e-6);
  const double vacuum = terminal.result(line)["energy"]["total"];
  CHECK(gap_between(result["energy"]["total"], vacuum + born) < 1e-6);
  CHECK(gap_between(terminal.result(line + " --solvent 1")["energy"]["total"], vacuum) < 1e-10);
}

TEST_CASE("a molecule and its cation in water have PySCF's energies") {
  Terminal terminal;
  terminal.write("w.xyz", askew_water);
  const std::string line = "run w.xyz --recipe mp2 --basis 6-31g --accuracy tight --solvent Water";
  CHECK(gap_between(terminal.result(line)["energy"]["total"], -76.12607802) < 1e-7);
  CHECK(gap_between(terminal.result(line + " --charge 1")["energy"]["total"], -75.82143737) < 1e-7);
}

TEST_CASE("in a solvent the relaxed dipole is the slope of the energy by a field") {
  Terminal terminal;
  terminal.write("w.xyz", askew_water);
  for (const std::string recipe : {"b2plyp", "oep-1dh-sc"}) {
    const std::string line = "run w.xyz --basis 6-31g --solvent thf --recipe " + recipe;
    const auto energy = [&](const std::string& field) -> double {
      return terminal.result(line + " --field=0,0," + field)["energy"]["total"];
    };
    CHECK(gap_between(terminal.result(line + " --relaxed")["dipole"][2],
                      (energy("-0.001") - energy("0.001")) / 0.002) < 3e-5);
  }
}

TEST_CASE("stored work tells a solvent from a vacuum") {
  Terminal terminal;
  const std::string line = "scan h2o --recipe hf --basis sto-3g --checkpoint points";
  const auto vacuum = terminal.result(line)["points"][0]["energy"];
  terminal.run(line + " --solvent water --json wet.json");
  const auto wet = nlohmann::json::parse(terminal.read("wet.json"))["points"][0]["energy"];
  CHECK(wet["total"].get<double>() < vacuum["total"].get<double>() - 1e-3);
  terminal.run("reproduce wet.json");

  const std::string run = "run h2o --recipe hf --basis sto-3g --checkpoint orbitals.h5";
  terminal.run(run);
  CHECK(gap_between(terminal.result(run + " --solvent water")["energy"]["total"], wet["total"]) <
        1e-8);
}

TEST_CASE("a faulty solvent is refused, and a missing response is named") {
  Terminal terminal;
  terminal.refuses("run h2o --solvent watr", {"watr", "water", "permittivity"});
  terminal.refuses("run h2o --solvent 0.5", {"1 or more"});
  check_mentions(
      terminal.run("run h2o --recipe hf --basis sto-3g --solvent dmso --excitations 1").err,
      {"ground state's reaction field"});
}

}  // namespace oepdh::test
