#include <doctest/doctest.h>
#include <unistd.h>

#include <filesystem>
#include <utility>

#include "oepdh/analysis/ip_ea.hpp"
#include "oepdh/correlation/mp2.hpp"
#include "oepdh/derivatives/displacement.hpp"
#include "oepdh/derivatives/gradient.hpp"
#include "oepdh/io/checkpoint.hpp"
#include "oepdh/scf/detail/precision.hpp"
#include "oepdh/solver/mean_field.hpp"
#include "oepdh/solver/states/stability.hpp"
#include "solver/cases.hpp"

namespace oepdh::test {
namespace {

constexpr const char* askew_formaldehyde =
    "C 0 0 0\nO 0 0.1 1.21\nH 0 0.94 -0.59\nH 0.1 -0.94 -0.59";
constexpr const char* askew_amidogen = "N 0.1 0 0.14\nH 0.3 0.8 -0.5\nH -0.1 -0.8 -0.5";

/// Holds terms as a large molecule does.
std::unique_ptr<System> holding(const System& small) {
  auto system = std::make_unique<System>(small.molecule(), small.basis(), small.settings());
  detail::Precision precision = detail::precision_of(small);
  precision.held_error = numerics.holding.error.standard;
  detail::set_precision(*system, precision);
  return system;
}

bool has_held(const Solution& solution) {
  return std::ranges::count(solution.accelerations, "held_terms") == 1;
}

/// Counts the evaluations of the second-order term, and gives it a sketch or none.
void watch_second_order(Model& model, int& evaluations, bool sketches, Denominators denominators) {
  ModelTerm& term = *std::ranges::find(model.terms, std::string("mp2"), &ModelTerm::kind);
  term.evaluate = [&evaluations, inner = term.evaluate](const Context& context, Need need) {
    ++evaluations;
    return inner(context, need);
  };
  Mp2 mp2(CorrelationPotential::local);
  mp2.denominators = denominators;
  term.sketch = {};
  if (sketches)
    term.sketch = [mp2](const Context& context) { return detail::sketch_of(mp2, context); };
}

}  // namespace

// The bounds are those of docs/accelerations.md.
TEST_CASE("held terms save evaluations, and keep the energy and the levels within their bounds") {
  for (const char* rows : {askew_formaldehyde, askew_amidogen}) {
    const System small = system_from(rows, "cc-pvdz");
    const auto system = holding(small);
    for (const std::string recipe : {"oep-1dh-sc", "oep-1dh", "oo-1dh"}) {
      const Solution exact = solve(recipe_model(recipe), small);
      CHECK(!has_held(exact));
      for (const bool sketches : {false, true}) {
        INFO(recipe, sketches);
        Model model = recipe_model(recipe);
        int evaluations = 0;
        watch_second_order(model, evaluations, sketches,
                           recipe == "oep-1dh-sc" ? Denominators::hybrid : Denominators::kohn_sham);
        const Solution held = solve(model, *system);
        CHECK(has_held(held));
        CHECK(evaluations <= (sketches ? 2 : exact.iterations - 2));
        CHECK(std::abs(held.energy.total - exact.energy.total) < 1e-5);
        CHECK(std::abs(held.frontier.homo.value() - exact.frontier.homo.value()) < 2e-4);
        CHECK(std::abs(held.frontier.lumo.value() - exact.frontier.lumo.value()) < 2e-4);
        CHECK(std::abs(held.frontier.ea.value_or(0) - exact.frontier.ea.value_or(0)) < 2e-4);
      }
    }
  }
}

TEST_CASE("single precision stays out of a G that divides by the spacing of degenerate levels") {
  const System small = system_from("C 0 0 0\nO 0.4 0.6 0.87", "cc-pvdz");
  const auto system = holding(small);
  for (const char* recipe : {"oep-rpa", "oep-rpa-sc"}) {
    const Model model = recipe_model(recipe);
    const Solution plain = solve(
        model, System(small.molecule(), small.basis(), {.accelerations = Accelerations::none()}));
    for (const System* own : {&small, &std::as_const(*system)}) {
      const Solution found = solve(model, *own);
      CHECK(found.iterations <= plain.iterations + 3);
      CHECK(std::abs(found.frontier.lumo.value() - plain.frontier.lumo.value()) < 2e-4);
    }
  }
}

TEST_CASE("no term is held for a difference or an explicit tolerance") {
  const System small = system_from(askew_formaldehyde, "6-31g");
  const auto system = holding(small);
  const Model model = recipe_model("oep-1dh-sc");
  const double exact = solve(model, small).energy.total;
  for (const SolveOptions& options :
       {SolveOptions{.for_differences = true}, SolveOptions{.density_tolerance = 1e-8}}) {
    const Solution found = solve(model, *system, options);
    CHECK(!has_held(found));
    CHECK(std::abs(found.energy.total - exact) < 1e-10);
  }
}

TEST_CASE("a gradient and a differenced IP bear held terms") {
  const System small = system_from(askew_formaldehyde, "6-31g");
  const auto system = holding(small);
  const Model local = recipe_model("oep-1dh-sc");
  const auto gradient = [&](const System& own) {
    return nuclear_gradient(local, own, solve(local, own)).values;
  };
  CHECK((gradient(*system) - gradient(small)).cwiseAbs().maxCoeff() < 3e-5);
  const Model standard = recipe_model("b2plyp");
  const auto ip = [&](const System& own) {
    return fractional_ip_ea(standard, own, solve(standard, own), {}).ip.value();
  };
  CHECK(std::abs(ip(*system) - ip(small)) < 1e-6);
}

TEST_CASE("the checkpoint of a held solution costs one iteration, and another weight moves on") {
  const System small = system_from(askew_formaldehyde, "6-31g");
  const auto system = holding(small);
  const std::string path =
      std::filesystem::temp_directory_path() / ("oepdh-held-" + std::to_string(getpid()) + ".h5");
  Model model = recipe_model("oep-1dh-sc");
  const Solution first = solve_with_checkpoint(model, *system, {}, path, "name");
  const Solution again = solve_with_checkpoint(model, *system, {}, path, "name");
  CHECK(again.iterations == 1);
  CHECK(has_held(again));
  CHECK(std::abs(again.energy.total - first.energy.total) < 1e-5);
  model.terms.back().weight *= 1.1;
  const Solution moved = solve_with_checkpoint(model, *system, {}, path, "name");
  CHECK(moved.iterations > 1);
  CHECK(std::abs(moved.frontier.homo.value() - solve(model, small).frontier.homo.value()) < 2e-4);
  std::filesystem::remove(path);
}

TEST_CASE("a rough start is accelerated, and ends where the guess does") {
  const System first = system_from(askew_formaldehyde, "6-31g");
  const Model model = recipe_model("oep-1dh-sc");
  const auto next = moved_to(first, 1.005 * positions_of(first.molecule()));
  const auto start = carried_over(solve(model, first).wavefunction, *next);
  const Solution warm = solve(model, *next, {.start = start, .start_is_rough = true});
  CHECK(std::ranges::count(warm.accelerations, "coarse_grid") == 1);
  CHECK(std::abs(warm.energy.total - solve(model, *next).energy.total) < 1e-8);
}

TEST_CASE("combined pairs give the softest modes of the whole Hessian") {
  const System small = system_from(
      "C 0 0 0.66\nC 0 0.02 -0.66\nF 0.1 1.1 1.39\nF 0 -1.1 1.39\nF 0 1.1 -1.39\nF 0 -1.1 -1.39",
      "sto-3g");
  const Model model = recipe_model("hf");
  const Wavefunction orbitals = solve(model, small, {.stability = StabilityMode::off}).wavefunction;
  const auto exact = detail::softest_modes(model, context_of(model, small, orbitals));
  const auto rough = detail::softest_modes(model, context_of(model, *holding(small), orbitals));
  for (const auto kind : {&detail::SoftModes::own_spin, &detail::SoftModes::opposite_spins}) {
    const double error =
        std::abs((rough.*kind).value().curvature - (exact.*kind).value().curvature);
    CHECK(error < 2e-3);
    CHECK(error > 1e-7);
  }
}

}  // namespace oepdh::test
