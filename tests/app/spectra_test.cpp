#include "app/process.hpp"
#include "app/schema.hpp"

namespace oepdh::test {
namespace {

const std::string small = " --basis 6-31g";

void write_molecules(Terminal& terminal) {
  terminal.write("closed.xyz", "O 0 0 0\nH 0.3 0.8 0.45\nH 0.6 -0.7 0.3\n");
  terminal.write("open.xyz", "N 0 0 0\nH 0.3 0.85 0.5\nH 0.6 -0.75 0.3\n");
}

void check_energies(const nlohmann::json& states, std::initializer_list<double> expected,
                    double tolerance = 2e-5) {
  REQUIRE(states.size() >= expected.size());
  for (std::size_t k = 0; const double energy : expected)
    CHECK(gap_between(states[k++]["energy"], energy) < tolerance);
}

}  // namespace

// VALUES

TEST_CASE(
    "an unrestricted closed shell has the singlets and the triplets, with their corrections") {
  Terminal terminal;
  write_molecules(terminal);
  for (const std::string recipe : {"dsd-pbep86-d3bj", "oep-wb2plyp-sc --set response.kernel=own"}) {
    const std::string line = "run closed.xyz --excitations 4 --recipe " + recipe + small;
    const auto closed = terminal.result(line);
    check_schema(closed);
    std::vector<double> energies;
    for (const auto& state : closed["excitations"]["states"]) energies.push_back(state["energy"]);
    std::ranges::sort(energies);
    check_energies(terminal.result(line + " --unrestricted")["excitations"]["states"],
                   {energies[0], energies[1], energies[2], energies[3]});
  }
}

TEST_CASE("an OEP's own response moves an electron as far as Hartree-Fock's does") {
  Terminal terminal;
  terminal.write("pair.xyz", "He 0 0 0\nLi 2 3 6\n");
  const std::string line = "run pair.xyz --charge 1 --excitations 1 --excited-spin singlet" + small;
  const auto own = terminal.result(line + " --recipe exx --set response.kernel=own");
  const auto& state = own["excitations"]["states"][0];
  CHECK(gap_between(state["energy"],
                    terminal.result(line + " --recipe hf")["excitations"]["states"][0]["energy"]) <
        1e-3);
  CHECK(gap_between(state["charge_distance"], 7 / 0.529177) < 0.3);
  CHECK(own["warnings"].dump().find("artefact") == std::string::npos);
  check_mentions(terminal.result(line + " --recipe pbe0")["warnings"].dump(), {"too low"});
}

TEST_CASE("a hybrid's instability is named") {
  Terminal terminal;
  terminal.write("long.xyz", "H 0 0 0\nH 0 0 2\n");
  const auto result = terminal.result("run long.xyz --recipe hf --excitations 1" + small, 3);
  check_mentions(result["errors"][0]["message"], {"triplet instability"});
  CHECK(result["excitations"]["states"].size() == 1);
}

TEST_CASE("without correlation the quasiparticles are Koopmans' levels") {
  Terminal terminal;
  write_molecules(terminal);
  const auto result = terminal.result("run closed.xyz --recipe hf --quasiparticles 2" + small);
  check_schema(result);
  const auto levels = result["orbital_energies"]["alpha"].get<std::vector<double>>();
  check_energies(result["quasiparticles"]["ionisations"], {-levels[4], -levels[3]}, 1e-6);
  check_energies(result["quasiparticles"]["affinities"], {-levels[5], -levels[6]}, 1e-6);
  terminal.refuses("run He --recipe oo-mp2 --quasiparticles 1", {"quasiparticles"});
}

}  // namespace oepdh::test
