#include <fmt/format.h>

#include "analysis/runs.hpp"
#include "app/process.hpp"
#include "app/schema.hpp"
#include "oepdh/analysis/fields.hpp"

namespace oepdh::test {
namespace {

Vector radial_exchange_potential(const Model& model, const System& system, const Solution& found) {
  Points points = Points::Zero(100, 3);
  points.col(2) = Vector::LinSpaced(100, std::log(0.01), std::log(6)).array().exp();
  return potential_values(model, system, found, 0, points).exchange.value();
}

}  // namespace

TEST_CASE("even-tempered sets reach the exchange-only OEP of no basis") {
  const Model model = recipe_model("exx-smooth");
  std::vector<Vector> potentials;
  for (const char* basis : {"even-tempered:l=1", "Even-Tempered:ratio=1.44:l=1"}) {
    const System system = runs::in_basis(runs::atom(10), basis, {Accuracy::tight});
    const Solution solution = solve(model, system);
    // Of E. Engel's radial program RELKS.
    CHECK(std::abs(solution.energy.total - -128.545415) < 5e-6);
    CHECK(std::abs(solution.frontier.homo.value() - -0.850710) < 2e-5);
    CHECK(solution.warnings.empty());
    CHECK(solution.oep.at(0).strength.value() < 1e-6);
    potentials.push_back(radial_exchange_potential(model, system, solution));
  }
  // Ripple follows the exponents, so it would differ between the two.
  CHECK((potentials[0] - potentials[1]).cwiseAbs().maxCoeff() < 0.004);
}

TEST_CASE("the strength that was chosen gives the same run when it is named") {
  Terminal terminal;
  const std::string line = "run Ne --recipe exx-smooth --basis cc-pvdz --uncontract";
  const auto chosen = terminal.result(line + " --molden ne.molden");
  check_schema(chosen);
  CHECK(chosen["recipe"]["oep"]["regularizer"]["strength"] == "auto");
  const double strength = chosen["oep"]["alpha"]["strength"];
  CHECK(strength >= 1e-5);  // So small a basis determines little.
  const auto named =
      terminal.result(line + fmt::format(" --set oep.regularizer.strength={}", strength));
  CHECK(named["oep"]["alpha"]["strength"].is_null());
  CHECK(std::abs(named["frontier"]["lumo"].get<double>() -
                 chosen["frontier"]["lumo"].get<double>()) < 1e-6);

  const auto inverted = terminal.result("invert ne.molden --recipe exx-smooth");
  check_schema(inverted);
  CHECK(inverted["inversion"]["spins"]["alpha"]["strength"] > 0);
  CHECK(inverted["inversion"]["density_error"] < 5e-3);
  terminal.refuses("check oep-1dh --set oep.regularizer.cutoff=auto", {"auto"});
}

TEST_CASE("an even-tempered set serves a molecule, and its options are checked") {
  const Molecule hydrogen{{{1, {}}, {1, {0, 0, 1.4}}}};
  // The Hartree–Fock limit, by Kołos and Roothaan; for two electrons the OEP has that energy.
  CHECK(std::abs(runs::energy(runs::in_basis(hydrogen, "even-tempered:l=2"), "exx-smooth") -
                 -1.1336296) < 3e-5);
  Terminal terminal;
  terminal.refuses("run Ne --basis even-tempered:ratio=1.1", {"linearly dependent"});
  terminal.refuses("run Ne --basis even-tempered:l=0", {"from 1 to 5 for Ne"});
  terminal.refuses("run Ne --basis even-tempered:beta=2", {"ratio=1.6"});
  terminal.refuses("run Ne --density-fit even-tempered", {"no fitting set"});
}

}  // namespace oepdh::test
