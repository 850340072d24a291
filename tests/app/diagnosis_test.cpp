#include <fmt/format.h>

#include "app/process.hpp"
#include "app/schema.hpp"

namespace oepdh::test {

TEST_CASE("a diagnosis tells the known stories") {
  Terminal terminal;
  terminal.prefix.emplace_back("OEPDH_PYTHON=true");
  const auto result = terminal.result("diagnose pbe hf blyp r2scan --accuracy fast");
  check_schema(result);
  std::map<std::string, nlohmann::json> found;
  for (const auto& check : result["diagnosis"]["checks"]) {
    for (const auto& finding : check["findings"])
      found[check["name"].get<std::string>() + " " + finding["recipe"].get<std::string>()] =
          finding;
  }
  check_mentions(found.at("linearity pbe")["text"], {"convex"});
  check_mentions(found.at("linearity hf")["text"], {"concave"});
  for (const char* name :
       {"uniform_gas pbe", "lieb_oxford pbe", "one_electron_correlation r2scan", "h2_cation hf",
        "self_interaction hf", "size_consistency blyp", "correlation_sign pbe"})
    CHECK_MESSAGE(found.at(name)["verdict"] == "passes", name);
  for (const char* name : {"uniform_gas blyp", "lieb_oxford blyp", "one_electron_correlation pbe",
                           "h2_cation pbe", "h2 hf", "correlation_sign blyp"})
    CHECK_MESSAGE(found.at(name)["verdict"] == "fails", name);
  check_mentions(found.at("enhancement_factor pbe")["text"], {"+0.2195 s^2"});
}

TEST_CASE("a part of a diagnosis that does not converge is a finding") {
  Terminal terminal;
  terminal.prefix.emplace_back("OEPDH_PYTHON=true");
  const auto checks =
      terminal.result("diagnose pbe0 --accuracy fast --max-iterations 1")["diagnosis"]["checks"];
  CHECK(checks.front()["findings"][0]["verdict"] == "passes");
  CHECK(checks.back()["findings"][0]["verdict"] == "no_solution");
}

TEST_CASE("a recipe on a file's orbitals equals that on the recipe which wrote them") {
  Terminal terminal;
  terminal.write("radical.xyz", "Be 0 0 0\nH 0.9 -0.4 0.9\n");
  terminal.run("run radical.xyz --recipe pbe --basis cc-pvdz --molden pbe.molden");
  terminal.write("mine.toml", "extends = \"b2plyp\"\norbitals.file = \"pbe.molden\"\n");
  const auto given = terminal.result("run radical.xyz --recipe mine.toml");
  const auto solved =
      terminal.result("run radical.xyz --recipe b2plyp --set orbitals.recipe=pbe --basis cc-pvdz");
  CHECK(gap_between(given["energy"]["total"], solved["energy"]["total"]) < 1e-6);
  terminal.refuses("run radical.xyz --recipe mine.toml --gradient", {"--gradient", "file"});
  terminal.refuses("run h2o --recipe mine.toml", {"pbe.molden"});
}

TEST_CASE("an inverted potential lies on that of the recipe which made the density") {
  Terminal terminal;
  const auto run = terminal.result("run He --recipe exx --basis smiga2016 --molden he.molden");
  const auto result = terminal.result(
      fmt::format("potentials he.molden --recipe exx --recipe pbe --line 0,0,0.3:0,0,2:5 --ip {}",
                  -run["frontier"]["homo"].get<double>()));
  check_schema(result);
  const auto& curves = result["potentials"]["curves"];
  REQUIRE(curves.size() == 3);
  CHECK(curves[0]["is_inverted"] == true);
  for (std::size_t k = 0; k < 5; ++k) {
    CHECK(gap_between(curves[0]["vxc"][k], curves[1]["vxc"][k]) < 1e-3);
    CHECK(gap_between(curves[0]["vxc"][k], curves[2]["vxc"][k]) > 0.05);
  }
}

TEST_CASE("the density-driven error is that which another density removes") {
  Terminal terminal;
  terminal.write("set/molecules.xyz",
                 "1\nname=h\nH 0 0 0\n2\nname=h2+ charge=1\nH 0 0 0\nH 0 0 2\n"
                 "2\nname=h2\nH 0 0 0\nH 0 0 0.74\n");
  terminal.write("set/reactions.csv",
                 "name,reference,stoichiometry\nlong_ion,30,-1 h2+ 1 h\nbond,109.5,-1 h2 2 h\n");
  const std::string line = "assess set --basis 6-31g --recipe pbe";
  const auto result = terminal.result(line + " --density-driven --worst 1 --latex t.tex");
  check_schema(result);
  const auto on_hf = terminal.result(line + " --set orbitals.recipe=hf");
  for (std::size_t k = 0; k < 2; ++k) {
    const auto& row = result["reactions"][k];
    CHECK(gap_between(row["density_driven"],
                      row["value"].get<double>() - on_hf["reactions"][k]["value"].get<double>()) <
          1e-3);
  }
  REQUIRE(result["worst"].size() == 1);
  CHECK(result["worst"][0]["name"] == "long_ion");
  check_mentions(result["reactions"][1]["equation"], {"h2", "2 h"});
  check_mentions(terminal.read("t.tex"), {"\\begin{tabular}", "long\\_ion"});
}

TEST_CASE("a scan of a Z-matrix's variable equals single runs") {
  Terminal terminal;
  terminal.write("h2.zmat", "H\nH 1 r\n\nr = 0.74\n");
  terminal.write("h2.xyz", "H 0 0 0\nH 0 0 1.1\n");
  terminal.write("exact.csv", "r,energy\n0.7,-1.17\n1.1,-1.12\n");
  const std::string method = " --recipe pbe0 --basis 6-31g";
  const auto scan = terminal.result("scan h2.zmat --vary r=0.7,1.1 --reference exact.csv" + method);
  check_schema(scan);
  CHECK(gap_between(scan["points"][1]["energy"]["total"],
                    terminal.result("run h2.xyz" + method)["energy"]["total"]) < 1e-7);
  CHECK(scan["reference_curve"]["energies"][1] == -1.12);
}

}  // namespace oepdh::test
