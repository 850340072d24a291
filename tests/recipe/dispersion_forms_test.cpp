#include <regex>

#include "oepdh/recipe/recipe.hpp"
#include "recipe_model.hpp"
#include "workspace.hpp"

namespace oepdh::test {
namespace {

/// What decides its numbers.
std::string method_of(const std::string& name) {
  const Recipe recipe = load_recipe(name);
  return format_recipe({.parameters = recipe.parameters,
                        .exchange = recipe.exchange,
                        .correlation = recipe.correlation,
                        .dispersion = recipe.dispersion,
                        .optimize_orbitals = recipe.optimize_orbitals});
}

std::string refusal_of_name(const std::string& name) {
  return refusal_of([&] { load_recipe(name); });
}

}  // namespace

TEST_CASE("a functional with dispersion is found in any spelling, and under the other forms") {
  check_mentions(method_of("b3lyp-d3bj"), {"d3bj", "1.9889", "gga_c_lyp"});
  check_mentions(method_of("oep-b2plyp-d4-sc"), {"d4", "1.16888646", "local", "hybrid"});
  for (const auto& names : std::vector<std::pair<std::string, std::string>>{
           {"B3LYP-D3(BJ)", "b3lyp-d3bj"},
           {"B3LYP/G D3BJ", "b3lyp-d3bj"},
           {"PBE1PBE EmpiricalDispersion=GD3BJ", "pbe0-d3bj"},
           {"r²SCAN–D4", "r2scan-d4"},
           {"ωB97X-D4rev", "wb97x-rev-d4"},
           {"oep-b2plyp-sc-d4", "oep-b2plyp-d4-sc"},
           {"oo-B2PLYP D4", "oo-b2plyp-d4"},
           {"ωB97M(2)", "wb97m(2)"},
           // The table agrees with the recipes that have files.
           {"B2PLYPD3", "b2plyp-d3bj"},
           {"RI-B2GP-PLYP D3BJ", "b2gp-plyp-d3bj"},
           {"DSD-BLYP/2013 D3BJ", "dsd-blyp-d3bj"},
           {"DSD-PBEP86/2013 D3BJ", "dsd-pbep86-d3bj"}}) {
    CHECK_MESSAGE(method_of(names.first) == method_of(names.second), names.first);
  }
}

TEST_CASE("a name with two meanings is refused or warned of, and each meaning has a name") {
  check_mentions(refusal_of_name("b97-d4"), {"b97-d-d4", "b97-hybrid-d4"});
  check_mentions(refusal_of_name("B3LYP-D3"), {"ORCA", "B3LYP-d3bj"});
  check_mentions(refusal_of_name("b3lyp-gd3"), {"zero damping", "b3lyp-d3bj"});
  check_mentions(refusal_of_name("wb97x-v-d4"), {"no D4 parameters"});
  check_mentions(refusal_of_name("-d4"), {"unknown recipe"});
  check_mentions(load_recipe("DSD-BLYP D3BJ").warnings.at(0), {"dsd-blyp-2010-d3bj"});
  check_mentions(load_recipe("wb97x-d4").warnings.at(0), {"wb97x-2008-d4"});
  CHECK(load_recipe("dsd-blyp-2013-d3bj").warnings.empty());
  check_mentions(method_of("dsd-blyp-2010-d3bj"), {"a_x = 0.69", "6.0519"});
  check_mentions(method_of("wb97x-2008-d4"), {"hyb_gga_xc_wb97x\"", "6.78425255"});
  check_mentions(method_of("wb97x-d4"), {"hyb_gga_xc_wb97x_v", "5.4487"});
  CHECK(load_recipe("wb97x-d4").correlation.empty());
}

TEST_CASE("a user's file stands for a functional that the table lacks, and for no other") {
  Workspace folder;
  const auto extended = [&](const std::string& name) {
    return load_recipe(folder.write("mine.toml", "extends = '" + name + "'"));
  };
  check_mentions(refusal_of([&] { extended("lh20t-d4"); }), {"lh20t.toml"});
  folder.write("lh20t.toml", "extends = 'hf'");
  folder.write("pbe.toml", "extends = 'hf'");
  CHECK(extended("lh20t-d4").dispersion.value().kind == "d4");
  CHECK(extended("pbe-d4").correlation.size() == 1);
}

TEST_CASE("every functional of the table of dampings makes a model") {
  const std::string table = file_text("configs/recipes/rules/dispersion/functionals.toml");
  const std::regex entry(R"re(names = \["([^"]+)".*\n(?:recipe.*\n)+(\w+) = )re");
  int count = 0;
  for (std::sregex_iterator at(table.begin(), table.end(), entry), end; at != end; ++at, ++count) {
    const std::string name = at->str(1) + "-" + at->str(2);
    // The libraries may not be installed.
    CHECK_MESSAGE(refusal_of([&] { recipe_model(name, {"dispersion=none"}); }) == "(accepted)",
                  name);
  }
  CHECK(count > 100);
}

}  // namespace oepdh::test
