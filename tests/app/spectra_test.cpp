#include <algorithm>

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

// These three are from tests/reference/spectra_values.py.
TEST_CASE("a hybrid's full response is PySCF's") {
  Terminal terminal;
  write_molecules(terminal);
  const std::string flags = " --excitations 3" + small;
  const auto closed = terminal.result("run closed.xyz --recipe cam-b3lyp --excited-spin singlet" +
                                      flags)["excitations"]["states"];
  check_energies(closed, {0.28703308, 0.36413136, 0.36644063});
  CHECK(gap_between(closed[1]["oscillator_strength"], 0.0932813) < 2e-5);
  const auto open = terminal.result("run open.xyz --recipe pbe0" + flags)["excitations"]["states"];
  check_energies(open, {0.07144752, 0.27173009, 0.28762832});
  CHECK(gap_between(open[2]["oscillator_strength"], 0.00485045) < 2e-5);
}

TEST_CASE("CIS(D) is that of the spin-orbital equations") {
  Terminal terminal;
  write_molecules(terminal);
  const std::string line =
      "run open.xyz --excitations 3 --tamm-dancoff --accuracy tight --recipe mp2" + small;
  check_energies(terminal.result(line)["excitations"]["states"],
                 {0.06879126, 0.28549825, 0.31076518}, 3e-6);
  const std::string scaled =
      " --set correlation.mp2.opposite_spin=1.2 --set correlation.mp2.same_spin=0.33333333";
  check_energies(terminal.result(line + scaled)["excitations"]["states"],
                 {0.06944765, 0.28668740, 0.31396017}, 3e-6);
}

TEST_CASE("quasiparticles are those of the spin-orbital equations") {
  Terminal terminal;
  write_molecules(terminal);
  const std::string line = "run open.xyz --quasiparticles 2" + small;
  const auto second = terminal.result(line + " --recipe mp2")["quasiparticles"];
  check_energies(second["ionisations"], {0.3741816, 0.42272065});
  check_energies(second["affinities"], {-0.05022542});
  const auto screened =
      terminal.result(line + " --recipe rpa-pbe --set orbitals.recipe=hf")["quasiparticles"];
  check_energies(screened["ionisations"], {0.40113623, 0.44770647});
  check_energies(screened["affinities"], {-0.09103634});
}

TEST_CASE("the hole of helium is its one orbital") {
  Terminal terminal;
  const std::string line =
      "run He --recipe pbe0 --excitations 1 --line 0,0,0.5:0,0,1:2 --fields f.csv" + small;
  terminal.run(line + " --column homo,hole_2,lumo,electron_2 --transition-orbitals he");
  const std::string row = lines_in(terminal.read("f.csv")).at(1);
  std::vector<double> sizes;
  for (const std::string_view cell : detail::split(row, ","))
    sizes.push_back(std::abs(std::stod(std::string(cell))));
  CHECK(sizes.rbegin()[3] == doctest::Approx(sizes.rbegin()[2]));
  CHECK(sizes.rbegin()[1] == doctest::Approx(sizes.rbegin()[0]));
  check_mentions(terminal.read("he-2.molden"), {"Ene= -1.0000000000", "Occup= 1.0000000000"});
  terminal.refuses(line + " --column hole_3", {"hole_3", "--excitations"});
}

TEST_CASE("a set of excitations follows the kernel and the approximation, also when it is stored") {
  Terminal terminal;
  terminal.write("set/molecules.xyz", "1\nname=be\nBe 0 0 0\n");
  terminal.write("set/excitations.csv", "name,spin,reference\nbe,singlet,5.28\nbe,Triplet,2.73\n");
  for (const std::string flags :
       {"", " --tamm-dancoff", " --tamm-dancoff --set response.kernel=own"}) {
    const std::string method = " --recipe oep-1dh-sc" + small + flags;
    const auto rows = terminal.result("assess set" + method)["reactions"];
    const auto states = terminal.result("run Be --excitations 1" + method)["excitations"]["states"];
    for (std::size_t k = 0; k < 2; ++k)
      CHECK(gap_between(rows[k]["value"], 27.211386 * states[k]["energy"].get<double>()) < 1e-4);
  }
}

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
  // The hole draws the electron towards it by lithium's polarizability over R².
  constexpr double apart = 7 / 0.529177;
  CHECK(gap_between(state["charge_distance"], apart - 164 / (apart * apart)) < 0.3);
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
