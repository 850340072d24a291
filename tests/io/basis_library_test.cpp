#include "oepdh/io/basis_library.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "io/samples.hpp"
#include "oepdh/io/detail/basis/basis_formats.hpp"
#include "oepdh/io/detail/basis/basis_names.hpp"
#include "oepdh/io/geometry.hpp"

using namespace oepdh;

namespace {

BasisSet hydrogen_basis(const std::string& text) {
  return load_basis(test::Workspace().write("set.txt", text), load_molecule("H"));
}

void check_basis_text_refused(const std::string& text, std::initializer_list<std::string> parts) {
  test::check_mentions(test::refusal_of([&] { hydrogen_basis(text); }), parts);
}

std::string basis_refusal(const std::string& name, const std::string& molecule) {
  return test::refusal_of([&] { load_basis(name, load_molecule(molecule)); });
}

}  // namespace

TEST_CASE("the three formats give the same shells") {
  const Molecule water = load_molecule("h2o");
  for (const std::string extension : {".gbs", ".nw", ".json"}) {
    INFO(extension);
    const BasisSet pople = load_basis(test::sample("basis/pople" + extension), water);
    test::check_same_shells(pople, load_basis("6-31g*", water));
    test::check_mentions(pople.warnings.at(0), {"Cartesian", "ran as spherical"});

    const BasisSet general = load_basis(test::sample("basis/general" + extension), water);
    CHECK(general.size() == 24);
    CHECK(general.warnings.empty());
    test::check_same_shells(uncontracted(general), uncontracted(load_basis("cc-pvdz", water)));
    CHECK(uncontracted(general).size() == 40);

    const BasisSet sodium = load_basis(test::sample("basis/ecp" + extension), load_molecule("Na"));
    const CorePotential& potential = sodium.core_potentials.at(0);
    CHECK(std::tuple{potential.core_electrons, potential.local_l, potential.terms.size()} ==
          std::tuple{10, 2, std::size_t{16}});
    for (const CorePotential::Term& term : {CorePotential::Term{2, 1, 175.550259, -10},
                                            {0, 0, 243.3605846, 3},
                                            {1, 2, 0.9461106, 7.1241813}}) {
      CHECK(std::ranges::count(potential.terms, term) == 1);
    }
    CHECK(load_basis(test::sample("basis/ecp" + extension), load_molecule("H")).size() == 2);
  }
}

TEST_CASE("a valence set whose file has lost its ECP is still refused") {
  const std::string text = test::file_text(test::sample("basis/ecp.nw"));
  test::Workspace folder;
  const std::string path = folder.write("valence.nw", text.substr(0, text.find("\nECP")));
  test::check_mentions(basis_refusal(path, "Na"), {"1s core", "ECP"});
  CHECK(load_auxiliary_basis(path, load_molecule("Na")).size() == 8);
}

TEST_CASE("an ECP that is cut short or makes no sense is refused") {
  test::Workspace folder;
  for (const std::string extension : {".gbs", ".nw"}) {
    const std::string text = test::file_text(test::sample("basis/ecp" + extension));
    const std::string cut = text.substr(0, text.rfind('\n', text.find("3.6813579")));
    test::check_mentions(basis_refusal(folder.write("cut", cut), "Na"), {"cut short"});
    std::string negative = text;
    negative.insert(negative.find("243.36"), "-");
    test::check_mentions(basis_refusal(folder.write("negative", negative), "Na"), {"ECP", "-243"});
  }
  const std::string text = test::file_text(test::sample("basis/ecp.nw"));
  const std::string uncounted =
      text.substr(0, text.find("Na nelec")) + text.substr(text.find("Na ul"));
  test::check_mentions(basis_refusal(folder.write("uncounted", uncounted), "Na"), {"electrons"});
}

TEST_CASE("a Gaussian94 scale factor multiplies the exponents by its square") {
  const BasisSet basis = hydrogen_basis("-h 0\nL 1 2.0D0 0.0\n 0.25D+00 1.0 1.0\n****\n");
  test::check_same_shells(basis, {"", {{0, {1.0}, {1.0}}, {1, {1.0}, {1.0}}}});
}

TEST_CASE("the usual spellings find a set") {
  const Molecule water = load_molecule("h2o");
  for (const auto& [name, functions] :
       std::vector<std::pair<std::string, int>>{{"6-31G*", 18},
                                                {"6-31G(d)", 18},
                                                {"631g*", 18},
                                                {"6-31G(d, p)", 24},
                                                {"6-31G**", 24},
                                                {"6-31+G(d)", 22},
                                                {"6-311++G(d,p)", 36},
                                                {"cc-pVTZ", 58},
                                                {"ccpvtz", 58},
                                                {"STO-3G", 7},
                                                {"def2-SVP", 24},
                                                {"def2TZVP", 43},
                                                {"aug-cc-pVDZ", 41},
                                                {"smiga2016", 74},
                                                {"6-31G(d,p), o=cc-pVTZ", 40},
                                                {"O=sto-3g,H=cc-pvdz", 15}}) {
    const std::string spelling = name;  // Clang 14's lambdas cannot capture a binding.
    CHECK_MESSAGE(load_basis(spelling, water).size() == functions, spelling);
  }
  CHECK(load_basis("6-311G**", water).warnings.empty());
  CHECK(detail::basis_key("def2-SV(P)") != detail::basis_key("def2-SVP"));
}

TEST_CASE("sets are found in OEPDH_BASIS_PATH, element by element") {
  test::Workspace folder;
  folder.write("Mine.nw", "H S\n 1.0 1.0\n");
  folder.write("sto-3g.gbs", "H 0\nP 1 1\n 1.0 1.0\n****\nOg 0\nS 1 1\n 4000 1\n****\n");
  setenv("OEPDH_BASIS_PATH", folder.path().c_str(), 1);
  CHECK(load_basis("mine", load_molecule("H")).size() == 1);
  CHECK(load_basis("sto-3g", {{{1}, {118}}}).size() == 2);
  CHECK(basis_files("mine") == std::vector{folder.path() + "/Mine.nw"});
  unsetenv("OEPDH_BASIS_PATH");
}

TEST_CASE("a fitting set is matched only where one is published") {
  const Molecule water = load_molecule("h2o");
  CHECK(load_matching_fitting_basis("cc-pVTZ", water).value().size() == 139);
  CHECK(load_matching_fitting_basis("def2-svp,H=cc-pvqz", water).value().name ==
        "def2-universal-jkfit,H=cc-pvqz-jkfit");
  CHECK(!load_matching_fitting_basis("smiga2016", water));
  CHECK(!load_matching_fitting_basis(test::sample("basis/general.gbs"), water));
}

TEST_CASE("a basis that cannot serve is refused with the cause") {
  test::check_mentions(basis_refusal("cc-pvtzz", "h2o"), {"'cc-pvtzz'", "'cc-pvtz'", "basis file"});
  test::check_mentions(basis_refusal("gone.gbs", "h2o"), {"no basis file 'gone.gbs'"});
  test::check_mentions(basis_refusal("smiga2016", "N"),
                       {"no functions for N", "N=NAME", "basis file"});
  test::check_mentions(basis_refusal("H=sto-3g", "h2o"), {"no basis is given for O"});
  test::check_mentions(basis_refusal("sto-3g,cc-pvdz", "h2o"), {"two sets"});
  test::check_mentions(basis_refusal("sto-3g,Q=cc-pvdz", "h2o"), {"unknown element 'Q'"});
  check_basis_text_refused("words\n", {"set.txt", "no basis set"});
  check_basis_text_refused("H 0\nS 2 1.0\n 1 1\n****\n", {"line 2", "2 primitives", "1 rows"});
  check_basis_text_refused("H 0\nS 1 1.0\n -1 1\n****\n", {"line 2", "exponent -1"});
  check_basis_text_refused("H 0\nS 1 1.0\n 1 nan\n****\n", {"line 3", "'nan'"});
  check_basis_text_refused("H 0\nS 2 1.0\n 1 1\n 1 -1\n****\n", {"line 2", "cancel"});
  check_basis_text_refused("H 0\nSP 1 1.0\n 1 1\n****\n", {"line 2", "2 columns"});
  check_basis_text_refused("H 0\nI 1 1.0\n 1 1\n****\n", {"l = 6", "limit of 5"});
  check_basis_text_refused("H 0\nS 1 1\n 1 1\n****\nH 0\nS 1 1\n 2 1\n****\n",
                           {"line 5", "second"});
  check_basis_text_refused("H 0\nS 1 1\n 1 1\n****\nP 1 1.00\n 2 1\n****\n", {"line 5"});
  check_basis_text_refused("BASIS SPHERICAL\nH S\n 1 1\n", {"line 1", "no END"});
  check_basis_text_refused("H S\n 1 1 0\n 2 1\n", {"line 3", "3 numbers"});
  check_basis_text_refused("H S\n" + test::replaced(std::string(101, 'x'), "x", "1 1\n"),
                           {"limit of 100"});
  test::check_mentions(hydrogen_basis("H 0\nS 1 1\n 1 1\n").warnings.at(0), {"cut short"});
  test::check_mentions(
      test::refusal_of([] { load_basis("cc-pvqz", {std::vector(1000, Atom{6})}); }),
      {"limit of 20000"});
}

TEST_CASE("every bundled set parses") {
  int bundled = 0;
  for (const BasisEntry& entry : list_basis_sets()) {
    if (!entry.bundled) continue;
    INFO(entry.path);
    ++bundled;
    CHECK(detail::basis_key(entry.name) ==
          detail::basis_key(std::filesystem::path(entry.path).stem().string()));
    const detail::BasisFile file =
        detail::parse_basis_file(test::file_text(entry.path), entry.name);
    CHECK(!file.empty());
    for (const auto& item : file) CHECK(item.second.fault == "");
  }
  CHECK(bundled == 134);
}

TEST_CASE("random basis sets come back from each format") {
  std::mt19937 random(5);
  std::uniform_real_distribution uniform(-3.0, 6.0);
  for (int trial = 0; trial < 20; ++trial) {
    BasisSet basis{"", std::vector<Shell>(1 + random() % 6)};
    std::string gaussian = "H 0\n";
    std::string nwchem = "BASIS \"ao basis\" SPHERICAL\n";
    std::vector<std::string> json;
    for (Shell& shell : basis.shells) {
      shell.l = static_cast<int>(random() % 6);
      std::string rows;
      for (auto left = 1 + random() % 5; left > 0; --left) {
        shell.exponents.push_back(std::pow(10, uniform(random)));
        shell.coefficients.push_back(uniform(random));
        rows += fmt::format("{:.17E} {}\n", shell.exponents.back(), shell.coefficients.back());
      }
      gaussian += fmt::format("{} {} 1.0\n", "SPDFGH"[shell.l], shell.exponents.size()) +
                  test::replaced(rows, "E", "D");
      nwchem += fmt::format("H {}\n{}", "spdfgh"[shell.l], rows);
      json.push_back(fmt::format(
          R"({{"angular_momentum": [{}], "exponents": ["{}"], "coefficients": [[{}]]}})", shell.l,
          fmt::join(shell.exponents, "\", \""), fmt::join(shell.coefficients, ", ")));
    }
    test::check_same_shells(hydrogen_basis(gaussian + "****\n"), basis);
    test::check_same_shells(hydrogen_basis(nwchem + "END\n"), basis);
    test::check_same_shells(
        hydrogen_basis(fmt::format(R"({{"elements": {{"1": {{"electron_shells": [{}]}}}}}})",
                                   fmt::join(json, ", "))),
        basis);
  }
}

TEST_CASE("a set for a relativistic Hamiltonian brings a warning") {
  test::Workspace folder;
  const std::string file = folder.write("my-DK.gbs", "H 0\nS 1 1.0\n 0.5 1.0\n****\n");
  test::check_mentions(load_basis(file, load_molecule("H")).warnings.at(0), {"relativistic"});
}

TEST_CASE("the sets that are made from others have their published sizes") {
  const Molecule water = load_molecule("h2o");
  for (const auto& set : std::map<std::string, int>{{"6-311+G(d,p)", 34},
                                                    {"6-311+G**", 34},
                                                    {"6-311+G(2df,2p)", 52},
                                                    {"6-311+G(3df,2p)", 57},
                                                    {"jul-cc-pVTZ", 74},
                                                    {"jun-cc-pVTZ", 67},
                                                    {"may-cc-pVTZ", 62},
                                                    {"ma-def2-SVP", 28},
                                                    {"pcseg-1", 24}})
    CHECK_MESSAGE(load_basis(set.first, water).size() == set.second, set.first);
  CHECK(load_basis("LANL2DZ", load_molecule("Xe")).core_potentials.at(0).core_electrons == 46);
  CHECK(load_basis("cc-pVDZ-PP", load_molecule("Xe")).core_potentials.at(0).core_electrons == 28);
}
