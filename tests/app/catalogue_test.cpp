#include <fmt/format.h>
#include <fmt/ranges.h>

#include "oepdh/io/basis_library.hpp"
#include "oepdh/io/geometry.hpp"
#include "oepdh/solver/solve.hpp"
#include "recipe_model.hpp"
#include "workspace.hpp"

namespace oepdh::test {
namespace {

std::vector<std::string> kinds_in(Slot slot) {
  std::vector<std::string> kinds;
  for (const detail::PolicyInfo& policy : standard_policies().erased().catalogue) {
    if (policy.slot == slot) kinds.push_back(policy.kind);
  }
  return kinds;
}

System small_atom(const std::string& symbol, const std::string& basis) {
  const Molecule atom = load_molecule(symbol);
  return {atom, uncontracted(load_basis(basis, atom)), {.accuracy = Accuracy::fast}};
}

using OepKinds = std::array<std::string, 4>;

void check_combination(const OepKinds& kinds, const System& system, const Solution& expected) {
  const auto& [reference, expander, regularizer, condition] = kinds;
  const std::string toml = fmt::format(
      "extends = 'oep-1dh'\n[oep]\nreference = '{}'\nexpander = '{}'\nregularizer = '{}'\n"
      "homo_condition = '{}'",
      reference, expander, regularizer, condition);
  INFO(toml);
  const auto model = [&] {
    return standard_policies().erased().assemble(parse_recipe(toml, "r.toml")).model;
  };
  if (reference == "none" && expander == "gaussian" && condition == "none") {
    return check_mentions(refusal_of(model), {"no zero"});
  }
  if (regularizer == "trushin-goerling" && expander != "coulomb") {
    return check_mentions(refusal_of(model), {"Coulomb metric"});
  }
  const Solution solution = solve(model(), system);
  const double excess = solution.energy.total - expected.energy.total;
  if (condition != "none") CHECK(std::abs(solution.oep.at(0).homo_mismatch) < 1e-8);
  if (reference == "none" && condition == "constraint") {
    // Without a reference, the constraint bends the potential to make up for the missing tail.
    CHECK(excess > -2e-3);
    if (excess > 1e-2)
      check_mentions(fmt::format("{}", fmt::join(solution.warnings, " ")), {"too poor"});
    return;
  }
  CHECK(std::abs(excess) < 2e-3);
  if (condition != "none") {
    CHECK(std::abs(solution.frontier.homo.value() - expected.frontier.homo.value()) < 1e-2);
  }
}

}  // namespace

TEST_CASE("every combination of OEP policies runs, or is refused with its reason") {
  const System system = small_atom("Be", "6-31g");
  const Solution expected = solve(recipe_model("oep-1dh"), system);
  for (const std::string& reference : kinds_in(Slot::reference)) {
    for (const std::string& expander : kinds_in(Slot::expander)) {
      for (const std::string& regularizer : kinds_in(Slot::regularizer)) {
        for (const std::string& condition : kinds_in(Slot::homo_condition)) {
          check_combination({reference, expander, regularizer, condition}, system, expected);
        }
      }
    }
  }
}

TEST_CASE("a recipe without [oep] gets the paper's policies") {
  const auto settings = [](const char* name) {
    Recipe recipe = standard_policies().erased().assemble(load_recipe(name)).resolved;
    return format_recipe({.reference = recipe.reference,
                          .expander = recipe.expander,
                          .regularizer = recipe.regularizer,
                          .homo_condition = recipe.homo_condition});
  };
  CHECK(settings("exx") == settings("oep-1dh"));
}

TEST_CASE("every bundled recipe runs, and each oep- form stays near its standard form") {
  const System system = small_atom("He", "cc-pvdz");
  std::map<std::string, double> energies;
  for (const std::string& name : recipe_names()) {
    INFO(name);
    // Dispersion has tests of its own, and may not be installed.
    const Model model = recipe_model(name, {"dispersion=none"});
    CHECK(model.has(Treatment::local) ==
          (name.starts_with("oep") || name.find("exx") != name.npos));
    CHECK((model.has(Treatment::local) && model.has(Treatment::after_scf)) == (name == "rpa-exx"));
    energies[name] = solve(model, system).energy.total;
  }
  for (const char* name :
       {"1dh", "b2plyp", "b2gp-plyp", "pbe0-dh", "pbe-qidh", "pbe0-2", "ds1dh", "rsh-mp2"}) {
    CHECK_MESSAGE(std::abs(energies.at(std::string("oep-") + name) - energies.at(name)) < 1e-2,
                  std::string(name));
  }
  const auto energy = [&](const char* name, const char* setting) {
    return solve(recipe_model(name, {setting}), system).energy.total;
  };
  CHECK(std::abs(energy("ds1dh", "lambda=0") - energies["blyp"]) < 1e-8);
  CHECK(std::abs(energy("ds1dh", "lambda=1") - energies["mp2"]) < 1e-8);
  CHECK(std::abs(energy("oep-1dh", "lambda=1") - energies["oep-gl2"]) < 1e-7);
  // Two electrons have no same-spin pair.
  CHECK(std::abs(energy("oep2-sos", "c_os=1") - energies["oep-gl2"]) < 1e-7);
}

}  // namespace oepdh::test
