#include "app/process.hpp"
#include "app/schema.hpp"

// The values are from tests/reference/property_values.py.
namespace oepdh::test {

TEST_CASE("a radical's populations are PySCF's") {
  Terminal terminal;
  terminal.write("open.xyz", "N 0 0 0\nH 0.3 0.85 0.5\nH 0.6 -0.75 0.3\n");
  const auto result = terminal.result("run open.xyz --recipe hf --basis 6-31g --populations");
  check_schema(result);
  const auto& found = result["populations"];
  for (const auto& [key, electrons, spin] :
       {std::tuple<std::string, double, double>{"mulliken", 7.575326, 1.157189},
        {"loewdin", 7.383917, 1.097430},
        {"hirshfeld", 7.239857, 0.940959}}) {
    CHECK(gap_between(found[key][0], 7 - electrons) < 1e-4);
    CHECK(gap_between(found[key + "_spin"][0], spin) < 1e-4);
  }
  CHECK(gap_between(found["mayer"][1][0], 0.859304) < 1e-4);
  CHECK(terminal.result("run open.xyz --recipe mp2 --basis 6-31g --populations")["density_kind"] ==
        "relaxed");
}

TEST_CASE("an ion's infrared intensity and Gibbs energy are PySCF's") {
  Terminal terminal;
  terminal.write("anion.xyz", "O 0 0 0\nH 0.3 0.8 0.48\n");
  const std::string line = "run anion.xyz --charge=-1 --recipe hf --basis 6-31g --temperature 500";
  const auto result = terminal.result(line + " --frequencies --pressure 2");
  check_schema(result);
  CHECK(gap_between(result["vibrations"]["intensities"][0], 574.2036) < 0.3);
  CHECK(gap_between(result["thermochemistry"]["enthalpy"], -75.29828061) < 1e-5);
  CHECK(gap_between(result["thermochemistry"]["gibbs"], -75.33289687) < 1e-5);
  terminal.refuses(line, {"--temperature", "--frequencies"});
  terminal.refuses(line + " --frequencies --pressure 0", {"--pressure"});
}

TEST_CASE("an optimisation reports its bonds and angles") {
  Terminal terminal;
  // The minimum of Hartree–Fock in STO-3G, as Szabo and Ostlund give it.
  check_mentions(terminal.run("optimize h2o --recipe hf --basis sto-3g --accuracy tight").out,
                 {"O1-H2", "0.989", "H2-O1-H3", "100.0"});
}

}  // namespace oepdh::test
