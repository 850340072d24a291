#include <fmt/format.h>

#include "app/process.hpp"
#include "app/schema.hpp"

namespace oepdh::test {
namespace {

constexpr double kcal = 627.5094740631;
const std::string cheap = " --basis 6-31g --accuracy fast";

/// On fixed orbitals the energy is linear in these four weights.
void write_linear_recipe(Terminal& terminal) {
  terminal.write("linear.toml", R"(name = "linear"
orbitals.recipe = "hf"
parameters = { a = 1, b = 0, c = 0, d = 0 }
exchange = [{ kind = "exact", weight = "a" }, { kind = "libxc", functional = "gga_x_b88", weight = "b" }]
correlation = [{ kind = "libxc", functional = "gga_c_lyp", weight = "c" }, { kind = "mp2", weight = "d" }]
)");
}

/// Its references are what that recipe gives with these changes.
void write_set_of(Terminal& terminal, const std::string& changes) {
  terminal.write("set/molecules.xyz",
                 "1\nname=h\nH 0 0 0\n2\nname=h2\nH 0 0 0\nH 0 0 0.74\n1\nname=he\nHe 0 0 0\n"
                 "1\nname=he+ charge=1\nHe 0 0 0\n1\nname=li\nLi 0 0 0\n1\nname=be\nBe 0 0 0\n"
                 "1\nname=li+ charge=1\nLi 0 0 0\n2\nname=lih\nLi 0 0 0\nH 0 0 1.6\n"
                 "2\nname=h2+ charge=1\nH 0 0 0\nH 0 0 2\n1\nname=be+ charge=1\nBe 0 0 0\n"
                 "2\nname=beh\nBe 0 0 0\nH 0 0 1.3\n");
  const std::array rows{"-1 h2 2 h",  "-1 he 1 he+", "-1 li 1 li+",    "-1 lih 1 li 1 h",
                        "-1 h2+ 1 h", "-1 be 1 be+", "-1 beh 1 be 1 h"};
  const auto write = [&](const auto& value) {
    std::string text = "name,reference,stoichiometry\n";
    for (std::size_t k = 0; k < rows.size(); ++k)
      text += fmt::format("r{},{},{}\n", k, value(k), rows[k]);
    terminal.write("set/reactions.csv", text);
  };
  write([](std::size_t) { return 0.0; });
  const auto made = terminal.result("assess set --recipe linear.toml " + changes + cheap);
  write([&](std::size_t k) { return made["reactions"][k]["value"].get<double>(); });
}

}  // namespace

TEST_CASE("a search of subsets finds the terms that made the data") {
  Terminal terminal;
  write_linear_recipe(terminal);
  write_set_of(terminal, "--set a=0.97 --set d=0.6");
  const auto result =
      terminal.result("fit set --recipe linear.toml --free a,b,c,d --subset 3" + cheap);
  check_schema(result);
  const auto& fit = result["fit"];
  CHECK(fit["subsets"].size() == 3);
  REQUIRE(fit["parameters"].size() == 2);
  CHECK(gap_between(fit["parameters"][0]["value"], 0.97) < 1e-4);
  CHECK(gap_between(fit["parameters"][1]["value"], 0.6) < 1e-4);
}

TEST_CASE("an option with a narrow range can be fitted") {
  Terminal terminal;
  write_linear_recipe(terminal);
  write_set_of(terminal, "");
  terminal.write("vv10.toml", R"(extends = "hf"
parameters.b = 8
correlation = [{ kind = "vv10", b = "b", c = 0.01 }]
)");
  const auto result = terminal.result("fit set --recipe vv10.toml --free b --rounds 2" + cheap, 3);
  // The data lack VV10, which a larger b damps.
  CHECK(result["fit"]["parameters"][0]["value"] > 9);
}

TEST_CASE("a constraint holds in the fitted recipe") {
  Terminal terminal;
  write_linear_recipe(terminal);
  write_set_of(terminal, "--set a=0.7 --set b=0.3 --set c=0.8 --set d=0.4");
  const std::string line = "fit set --recipe linear.toml --free a,b,c,d" + cheap;
  terminal.run(line + " --constraint a+b=1 --constraint c+d/2=a+b --output f.toml");
  const auto parameters = terminal.result("run He --recipe f.toml" + cheap)["recipe"]["parameters"];
  CHECK(gap_between(parameters["b"], 0.3) < 1e-4);
  CHECK(gap_between(parameters["d"], 0.4) < 1e-4);
  CHECK(gap_between(parameters["a"], 1 - parameters["b"].get<double>()) < 1e-14);
  terminal.refuses(line + " --constraint a*b=1", {"--constraint", "not linear"});
  terminal.refuses(line + " --constraint a+b=1 --constraint a+b=2", {"a+b=2"});
  terminal.refuses(line + " --constraint a+e=1", {"--constraint", "'e'"});
}

TEST_CASE("a ridge and cross-validation give what their closed forms give") {
  Terminal terminal;
  write_linear_recipe(terminal);
  write_set_of(terminal, "--set c=0.8");
  const std::string assess = "assess set --recipe linear.toml" + cheap;
  const auto start = terminal.result(assess)["reactions"];
  const auto moved = terminal.result(assess + " --set d=1")["reactions"];
  const auto count = static_cast<double>(start.size());
  Vector errors(start.size());
  Vector slopes(start.size());
  for (Index k = 0; k < errors.size(); ++k) {
    errors[k] = start[k]["error"];
    slopes[k] = moved[k]["error"].get<double>() - errors[k];
  }
  const std::string line = "fit set --recipe linear.toml --free d" + cheap;
  const auto ridge = terminal.result(line + " --ridge 50")["fit"];
  const double best = -slopes.dot(errors) / (slopes.squaredNorm() + 50 * count);
  CHECK(gap_between(ridge["parameters"][0]["value"], best) < 1e-3);
  CHECK(gap_between(ridge["weighted_rmsd"], (errors + best * slopes).norm() / std::sqrt(count)) <
        1e-2);

  // A row that is left out has its error over 1 − its leverage.
  const Eigen::ArrayXd left_out =
      (errors - slopes * slopes.dot(errors) / slopes.squaredNorm()).array() /
      (1 - slopes.array().square() / slopes.squaredNorm());
  CHECK(gap_between(terminal.result(line + " --cross-validate 7")["fit"]["cross_validated_rmsd"],
                    std::sqrt(left_out.square().mean())) < 1e-2);
}

TEST_CASE("one fit takes polarizabilities and ionisation energies") {
  Terminal terminal;
  const std::string method = " --recipe b2plyp --basis 6-31g";
  const std::string molecule = "2\nname=heh charge=1\nHe 0 0 0\nH 0.4 0 0.7\n";
  terminal.write("pol/molecules.xyz", molecule);
  terminal.write("ip/molecules.xyz", molecule);
  const auto run = terminal.result("run pol/molecules.xyz --polarizability --set a_x=0.6" + method);
  terminal.write("pol/polarizabilities.csv",
                 fmt::format("name,axis,reference\nheh,x,{}\nHeH,zz,{}\n",
                             run["polarizability"][0][0].get<double>(),
                             run["polarizability"][2][2].get<double>()));
  terminal.write("ip/ionisations.csv", fmt::format("name,reference (Eh)\nheh,{}\n",
                                                   -run["frontier"]["homo"].get<double>()));
  const auto result = terminal.result("fit pol ip --free a_x" + method);
  check_schema(result);
  CHECK(gap_between(result["fit"]["parameters"][0]["value"], 0.6) < 1e-3);
  CHECK(result["reactions"][1]["name"] == "heh zz");
  CHECK(result["reactions"][2]["unit"] == "eV");
  for (const auto& row : result["reactions"]) CHECK(gap_between(row["error"], 0) < 5e-3);
  terminal.write("pol/polarizabilities.csv", "name,axis,reference\nheh,xy,1\n");
  terminal.refuses("assess pol", {"axis", "'xy'"});
}

TEST_CASE("counterpoise and extrapolation are made of single runs") {
  Terminal terminal;
  terminal.write(
      "set/molecules.xyz",
      "3\nname=both charge=1\nH 0 0 0\nLi 0 2 0.4\nH 0 0 0.8\n1\nname=li+ charge=1\nLi 0 0 0\n"
      "2\nname=h2\nH 0 0 0\nH 0 0 0.74\n1\nname=li\nLi 0 0 0\n");
  terminal.write("set/reactions.csv",
                 "name,reference,stoichiometry\nbond,-6,1 both -1 li+ -1 h2\nip,124,1 li+ -1 li\n");
  const std::string method = " --recipe b2plyp --basis cc-pvdz";
  const auto energy = [&](const std::string& atoms, const std::string& flags,
                          const char* key = "total") {
    terminal.write("m.xyz", atoms);
    return kcal * terminal.result("run m.xyz" + flags)["energy"][key].get<double>();
  };
  const double correction = energy("H 0 0 0\nH 0 0 0.8\n", method) -
                            energy("H 0 0 0\n@Li 0 2 0.4\nH 0 0 0.8\n", method) +
                            energy("Li 0 0 0\n", method + " --charge 1") -
                            energy("@H 0 0 0\nLi 0 2 0.4\n@H 0 0 0.8\n", method + " --charge 1");
  const auto plain = terminal.result("assess set" + method);
  const auto corrected = terminal.result("assess set --counterpoise" + method);
  CHECK(correction > 0.01);
  CHECK(gap_between(corrected["reactions"][0]["value"],
                    plain["reactions"][0]["value"].get<double>() + correction) < 1e-4);
  CHECK(corrected["reactions"][1] == plain["reactions"][1]);
  check_mentions(corrected["warnings"].dump(), {"--counterpoise", "ip"});
  terminal.refuses("assess set --counterpoise=other" + method, {"--counterpoise", "other"});

  const auto limit = [&](const std::string& charge) {
    const std::string flags = " --recipe mp2 --charge " + charge + " --basis ";
    return energy("Li 0 0 0\n", flags + "cc-pvtz") +
           8.0 / 19 *
               (energy("Li 0 0 0\n", flags + "cc-pvtz", "correlation") -
                energy("Li 0 0 0\n", flags + "cc-pvdz", "correlation"));
  };
  const auto extrapolated =
      terminal.result("assess set --recipe mp2 --basis cc-pvtz --extrapolate cc-pvdz");
  CHECK(gap_between(extrapolated["reactions"][1]["value"], limit("1") - limit("0")) < 1e-4);
  terminal.refuses("assess set --extrapolate cc-pvtz" + method, {"--extrapolate", "smaller"});
}

}  // namespace oepdh::test
