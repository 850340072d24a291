#include <doctest/doctest.h>

#include "oepdh/analysis/excitations.hpp"
#include "oepdh/analysis/fields.hpp"
#include "oepdh/correlation/vv10.hpp"
#include "oepdh/derivatives/displacement.hpp"
#include "oepdh/derivatives/gradient.hpp"
#include "oepdh/grid/quadrature.hpp"
#include "oepdh/solver/mean_field.hpp"
#include "oepdh/solver/states/orbital_hessian.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/testing.hpp"
#include "solver/cases.hpp"

namespace oepdh::test {
namespace {

constexpr const char* amidogen_in_a_plane = "N 0 0 0.1\nH 0 0.83 -0.5\nH 0 -0.8 -0.48";

/// The term is small, so a test gives it a weight at which its faults would show.
Model beside_strong_vv10(const std::string& recipe, const std::vector<std::string>& changes = {}) {
  Model model = recipe_model(recipe, changes);
  Vv10 term;
  term.b = 3;
  model.terms.push_back(lower_term(term, 3));
  return model;
}

System quick_system(const std::string& rows, const Accelerations& accelerations = {}) {
  const Molecule molecule = molecule_from(rows);
  return {molecule,
          load_basis("6-31g", molecule),
          {.accuracy = Accuracy::fast, .accelerations = accelerations}};
}

}  // namespace

// From PySCF, with the formulas of ωB97M(2) written out on its grid.
TEST_CASE("ωB97M-V, and ωB97M(2) on its orbitals, have the energies of another program") {
  const System system = system_from(amidogen_in_a_plane, "6-31g");
  SolveOptions options{.stability = StabilityMode::off};
  const Solution first = solve(recipe_model("wb97m-v"), system, options);
  CHECK(std::abs(first.energy.total - -55.81766843) < 5e-6);
  options.start = first.wavefunction;
  CHECK(std::abs(solve(recipe_model("wb97m(2)"), system, options).energy.total - -55.81546743) <
        5e-6);
}

TEST_CASE("VV10 after the SCF passes check_term's differences") {
  Vv10 term;
  term.potential = DensityPotential::none;
  CHECK(testing::finite_difference(term, testing::radical()).agree());
}

TEST_CASE("mirror planes leave a two-point functional's energy and potential") {
  const char* rows = "0 1\nLi 0 0 0\nH 0 0 1.6";
  const System folded = quick_system(rows);
  const System whole = quick_system(rows, {.mirror_planes = false});
  const Wavefunction orbitals = solve(recipe_model("hf"), folded).wavefunction;
  const Contribution one = Vv10().evaluate({folded, orbitals}, Need::derivative);
  const Contribution other = Vv10().evaluate({whole, orbitals}, Need::derivative);
  CHECK(std::abs(one.energy - other.energy) < 1e-12);
  CHECK((one.by_density[0] - other.by_density[0]).cwiseAbs().maxCoeff() < 1e-12);
}

TEST_CASE("the mean field's response and the Hessian hold a two-point functional's kernel") {
  const Model model = beside_strong_vv10("hf");
  for (const Context* ready : {&testing::water(), &testing::radical()}) {
    const Context context = context_of(model, ready->system(), ready->wavefunction());
    SpinMatrices rotations;
    SpinMatrices changes;
    SpinMatrices onto;
    SpinMatrices fock;
    for (int s = 0; const Orbitals& own : context.wavefunction()) {
      const Index size = own.virtual_count() * own.occupied_count();
      rotations.emplace_back(0.1 * Vector::LinSpaced(size, s, 90)
                                       .array()
                                       .sin()
                                       .reshaped(own.virtual_count(), own.occupied_count()));
      changes.emplace_back(
          2 * symmetric_part(product_nt(product(own.virtuals(), rotations[s]), own.occupied())));
      onto.emplace_back(own.occupied());
      fock.push_back(transform(context.mean_field()[s++], own.coefficients));
    }
    const auto moved = [&](double step) {
      Wavefunction wavefunction = context.wavefunction();
      for (int s = 0; Orbitals & own : wavefunction)
        own = detail::rotated(own, step * rotations[s++]);
      return context.with(wavefunction);
    };
    constexpr double step = 1e-5;
    const Context ahead = moved(step);
    const Context behind = moved(-step);
    const SpinMatrices response = context.mean_field_response(changes, onto);
    detail::OrbitalHessian hessian(model, context, fock);
    const SpinMatrices images =
        hessian.unpack(hessian.as_operator(detail::Rotations::own_spin, GridUse::fine)
                           .apply(hessian.pack(rotations)));
    for (int s = 0; s < context.channel_count(); ++s) {
      const Matrix change = (ahead.mean_field()[s] - behind.mean_field()[s]) / (2 * step);
      CHECK((response[s] - product(change, onto[s])).norm() < 1e-6);
      const auto gradient = [s](const Context& at) {
        return product_tn(at.orbitals(s).virtuals(),
                          product(at.mean_field()[s], at.orbitals(s).occupied()));
      };
      CHECK((images[s] - (gradient(ahead) - gradient(behind)) / (2 * step)).norm() < 1e-6);
    }
  }
}

TEST_CASE("the gradient of second order beside a two-point functional is its energy's slope") {
  const Molecule molecule = molecule_from("0 2\nH 0 0 0\nH 0 0.8 0.3\nH 0 -0.2 1.3");
  const System system(molecule, load_basis("6-31g", molecule));
  const Model model = beside_strong_vv10("mp2");
  SolveOptions options{.stability = StabilityMode::off};
  const Solution solution = solve(model, system, options);
  const Gradient gradient = nuclear_gradient(model, system, solution);
  REQUIRE_FALSE(gradient.why_numerical);
  Matrix direction = Vector::LinSpaced(9, 1, 30).array().sin().reshaped(3, 3) / 2;
  direction.col(0).setZero();
  const auto energy = [&](double step) {
    const auto moved = moved_to(system, positions_of(molecule) + step * direction);
    options.start = carried_over(solution.wavefunction, *moved);
    return solve(model, *moved, options).energy.total;
  };
  CHECK(std::abs(inner(gradient.values, direction) - (energy(1e-3) - energy(-1e-3)) / 2e-3) < 1e-6);
}

TEST_CASE("a two-point functional's potential on points is the one in its matrix") {
  const System system = system_from("Be 0 0 0", "6-31g");
  const Model model = beside_strong_vv10("hf");
  const Solution solution = solve(model, system, {.stability = StabilityMode::off});
  // The matrix is integrated by parts, and the potential itself is far sharper.
  const Grid grid = make_grid(system.molecule(), system.basis(), {400, 5, 1e-12});
  std::vector<Vector> values;
  for (const GridBlock& block : grid)
    values.push_back(
        potential_values(model, system, solution, 0, block.points).correlation.value());
  const Matrix integrated = integrate_potential(
      grid, system.basis(), [&](Index block, const Matrix& /*basis*/) { return values[block]; });
  const ModelTerm& term = model.terms.back();
  const Matrix matrix =
      term.weight * term.evaluate({system, solution.wavefunction}, Need::derivative).by_density[0];
  CHECK(transform(integrated - matrix, solution.wavefunction[0].occupied()).norm() < 1e-5);
}

// With one transition, the Hessian is Δ + 2K, and the Tamm–Dancoff energy Δ + K.
TEST_CASE("excitations take a two-point functional's kernel as the Hessian does") {
  const Molecule molecule = molecule_from("He 0 0 0");
  const System system(molecule, load_basis("6-31g", molecule),
                      {.accelerations = {.coarse_grid = false}});
  const Model model = beside_strong_vv10("lda");
  const Solution solution = solve(model, system);
  const Vector& levels = solution.wavefunction[0].energies;
  const double found =
      excitations(model, system, solution, {.count = 1, .tamm_dancoff = true})[0].energy;
  CHECK(std::abs(2 * found - (levels[1] - levels[0]) - solution.stability.curvature.value()) <
        1e-7);
}

}  // namespace oepdh::test
