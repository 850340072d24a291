#include <doctest/doctest.h>

#include "oepdh/correlation/mp2.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "solver/cases.hpp"

namespace oepdh::test {
namespace {

constexpr const char* formaldehyde_rows =
    "C 0 0 0\nO 0 0.1 1.21\nH 0 0.94 -0.59\nH 0.1 -0.94 -0.59";
constexpr const char* amidogen_rows = "N 0 0 0.14\nH 0 0.8 -0.5\nH 0 -0.8 -0.5";

/// A run from given orbitals takes the fine grid and double precision throughout.
void check_needs_no_more_steps(const Model& model, const System& system, const Solution& found) {
  const Solution again = solve(model, system, {.start = found.wavefunction});
  CHECK(again.iterations == 1);
  CHECK(std::abs(again.energy.total - found.energy.total) < 1e-11);
  CHECK(std::abs(again.frontier.lumo.value() - found.frontier.lumo.value()) < 1e-7);
  if (model.has(Treatment::local))
    CHECK(std::abs(again.frontier.ea.value() - found.frontier.ea.value()) < 1e-7);
}

ModelTerm& second_order_term(Model& model) {
  return *std::ranges::find(model.terms, std::string("mp2"), &ModelTerm::kind);
}

Solution solved_with(const std::string& rows, const Model& model, Accelerations accelerations) {
  const Molecule molecule = molecule_from(rows);
  return solve(model,
               System(molecule, load_basis("6-31g", molecule), {.accelerations = accelerations}));
}

}  // namespace

// The bounds are those of docs/accelerations.md.
TEST_CASE("each acceleration is taken by itself, and moves the energy by less than its bound") {
  struct Case {
    const char* name;
    bool Accelerations::*member;
    double bound;
  };
  const Model model = recipe_model("oep-1dh-sc");
  for (const char* rows : {water_rows, amidogen_rows}) {
    const Solution plain = solved_with(rows, model, Accelerations::none());
    CHECK(plain.accelerations.empty());
    for (const Case& one : {Case{"coarse_grid", &Accelerations::coarse_grid, 1e-7},
                            Case{"single_precision", &Accelerations::single_precision, 1e-8},
                            Case{"mirror_planes", &Accelerations::mirror_planes, 1e-6}}) {
      INFO(std::string(one.name));
      Accelerations only = Accelerations::none();
      only.*one.member = true;
      const Solution found = solved_with(rows, model, only);
      CHECK(found.accelerations == std::vector<std::string>{one.name});
      const double change = std::abs(found.energy.total - plain.energy.total);
      CHECK(change < one.bound);
      // Had it been passed over, not one bit would differ.
      CHECK(found.frontier.lumo.value() != plain.frontier.lumo.value());
    }
  }
}

TEST_CASE("a solvent's rounded integrals move the energy by less than their bound") {
  const Model model = recipe_model("hf");
  for (const char* rows : {formaldehyde_rows, "-1 1\nO 0 0 0\nH 0.3 0.2 0.9"}) {
    const Molecule molecule = molecule_from(rows);
    const auto solved = [&](bool rounds) {
      return solve(model, System(molecule, load_basis("aug-cc-pvdz", molecule),
                                 {.accelerations = {.single_precision = rounds},
                                  .solvent = Solvent{.permittivity = 78}}));
    };
    const Solution rounded = solved(true);
    const double change = std::abs(rounded.energy.total - solved(false).energy.total);
    CHECK(std::ranges::count(rounded.accelerations, "single_precision") == 1);
    CHECK(change < 1e-7);
    CHECK(change > 1e-13);
  }
}

TEST_CASE("the corrected coarse grid and single precision end at the true solution") {
  for (const char* rows : {formaldehyde_rows, amidogen_rows}) {
    const System system = system_from(rows, "6-31g");
    for (const char* recipe : {"b3lyp", "r2scan", "oep-1dh-sc"}) {
      INFO(std::string(recipe));
      const Model model = recipe_model(recipe);
      check_needs_no_more_steps(model, system, solve(model, system));
    }
  }
}

TEST_CASE("combined factors give the same energy if they span all, and less if they are fewer") {
  const System system = system_from(water_rows, "6-31g");
  const Wavefunction orbitals = solve(recipe_model("hf"), system).wavefunction;
  const auto correlation = [&](const System& own) {
    return Mp2().evaluate(Context(own, orbitals), Need::energy).energy;
  };
  const Index count = system.factor_count();
  const Matrix turn = diagonalise(gram(Matrix::Random(count, count))).vectors;
  const double whole = correlation(system);
  CHECK(std::abs(correlation(*system.with_combined_factors(turn)) - whole) < 1e-12);
  CHECK(correlation(*system.with_combined_factors(turn.leftCols(count / 2))) > 0.9 * whole);
  CHECK_THROWS_AS(static_cast<void>(system.with_combined_factors(turn.topRows(3))), PolicyError);
}

TEST_CASE("a sketch saves evaluations of its term, and leaves no trace") {
  for (const char* rows : {water_rows, amidogen_rows}) {
    const System system = system_from(rows, "cc-pvdz");
    for (const Denominators denominators : {Denominators::kohn_sham, Denominators::hybrid}) {
      Model model = recipe_model(denominators == Denominators::hybrid ? "oep-1dh-sc" : "oep-1dh");
      const Solution plain = solve(model, system);
      Mp2 mp2(CorrelationPotential::local);
      mp2.denominators = denominators;
      ModelTerm& term = second_order_term(model);
      int evaluations = 0;
      term.evaluate = [&](const Context& context, Need need) {
        ++evaluations;
        return mp2.evaluate(context, need);
      };
      term.sketch = [&](const Context& context) { return detail::sketch_of(mp2, context); };
      const Solution sketched = solve(model, system);
      CHECK(evaluations < plain.iterations);
      CHECK(std::abs(sketched.energy.total - plain.energy.total) < 1e-9);
      check_needs_no_more_steps(model, system, sketched);
    }
  }
}

TEST_CASE("a sketch that is far off only costs iterations, and a misshapen one is refused") {
  const System system = system_from(water_rows, "6-31g");
  Model model = recipe_model("oep-1dh");
  const double plain = solve(model, system).energy.total;
  Index size = system.basis().size();
  second_order_term(model).sketch = [&](const Context& /*context*/) {
    return TermSketch{[&](const Context&) {
                        return Contribution{1, {}, {Matrix::Zero(size, size)}};
                      },
                      [](const Context&, int, Level) { return 0.3; }};
  };
  CHECK(std::abs(solve(model, system).energy.total - plain) < 1e-9);
  --size;
  CHECK_THROWS_WITH_AS(solve(model, system), doctest::Contains("the sketch of"), PolicyError);
}

}  // namespace oepdh::test
