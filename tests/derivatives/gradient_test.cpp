#include "oepdh/derivatives/gradient.hpp"

#include <doctest/doctest.h>

#include <random>

#include "oepdh/derivatives/displacement.hpp"
#include "oepdh/integrals/fitting_basis.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "solver/cases.hpp"

namespace oepdh::test {
namespace {

constexpr const char* bent_water = "O 0.02 0 0.1\nH 0.1 0.79 -0.45\nH 0 -0.72 -0.5";
constexpr const char* bent_amidogen = "N 0 0 0.1\nH 0.1 0.83 -0.5\nH 0 -0.8 -0.48";

struct GradientCase {
  std::string rows;
  std::string recipe;
  std::vector<std::string> set{};
  std::string basis = "6-31g";
  bool fitted = true;  ///< Cholesky pivots change as the atoms move, which blurs a difference.
  Position field{};
  bool numerical = false;
  bool uncontract = false;
  std::optional<Solvent> solvent{};
};

System system_of(const GradientCase& one) {
  const Molecule molecule = molecule_from(one.rows);
  BasisSet basis = load_basis(one.basis, molecule);
  if (one.uncontract) basis = uncontracted(basis);
  // A numerical gradient is the slope of the tight energy.
  Settings settings{.accuracy = one.fitted && !one.numerical ? Accuracy::standard : Accuracy::tight,
                    .field = one.field,
                    .solvent = one.solvent};
  if (one.fitted) settings.fitting_basis = generate_fitting_basis(molecule, basis);
  return {molecule, basis, settings};
}

void check_against_energies(const GradientCase& one) {
  INFO(one.recipe, " ", one.set.empty() ? "" : one.set.back(), " on ", one.rows);
  const System system = system_of(one);
  const Model model = recipe_model(one.recipe, one.set);
  const Solution solution = solve(model, system);
  const Gradient gradient = nuclear_gradient(model, system, solution);
  CHECK(gradient.why_numerical.has_value() == one.numerical);
  Matrix direction = positions_of(system.molecule());
  std::mt19937 random(5);
  for (double& x : direction.reshaped()) x = std::uniform_real_distribution(-1.0, 1.0)(random);
  direction.normalize();
  const auto energy = [&](double step) {
    const auto moved = moved_to(system, positions_of(system.molecule()) + step * direction);
    return solve(model, *moved,
                 {.start = carried_over(solution.wavefunction, *moved),
                  .stability = StabilityMode::off})
        .energy.total;
  };
  CHECK(std::abs(inner(gradient.values, direction) - (energy(1e-3) - energy(-1e-3)) / 2e-3) < 3e-6);
  if (one.field == Position{}) CHECK(gradient.values.colwise().sum().norm() < 1e-8);
}

}  // namespace

TEST_CASE("products of basis functions that are screened away leave the gradient right") {
  for (const char* recipe : {"hf", "b2plyp", "oep-1dh-sc"})
    check_against_energies({.rows = "F 0 0 0\nH 0 0 0.9", .recipe = recipe, .uncontract = true});
  check_against_energies({"F 0 0 0\nH 0 0 0.93\nF 0 0.3 2.7\nH 0.8 0.4 3.2", "mp2"});
}

TEST_CASE("a gradient in a solvent is the slope of the energy") {
  const Solvent water = find_solvent("water");
  for (const char* recipe : {"pbe0", "oep-wdh", "xyg3", "oo-mp2"})
    check_against_energies({.rows = bent_water, .recipe = recipe, .solvent = water});
  for (const char* recipe : {"mp2", "oep-1dh"})
    check_against_energies({.rows = bent_amidogen, .recipe = recipe, .solvent = Solvent{2.3}});
}

TEST_CASE("a standard recipe's gradient is the slope of its energy") {
  for (const GradientCase& one : std::vector<GradientCase>{
           {bent_water, "mp2", {"correlation.mp2.frozen_core=true"}, "cc-pvdz", false},
           {bent_amidogen, "b2plyp", {"correlation.mp2.same_spin=0.3"}},
           {bent_water, "xyg3", {}, "6-31g", true, {0.01, 0, -0.02}},
           {bent_water, "wb2plyp"},
           {bent_water, "1dh", {"exchange.libxc.functional=mgga_x_tpss"}},
           {"F 0 0 0\nH 0 0 0.95\n@He 0.3 0 2.2", "mp2", {"correlation.mp2.kappa=1.1"}},
           {"I 0 0 0\nH 0.1 0.2 1.65", "hf", {}, "def2-svp"}}) {
    check_against_energies(one);
  }
}

TEST_CASE("an OEP's gradient is the slope of its energy") {
  for (const GradientCase& one :
       std::vector<GradientCase>{{bent_water, "exx", {}, "6-31g", false},
                                 {bent_water, "oep-1dh", {"oep.regularizer.cutoff=1e-3"}},
                                 {bent_water, "oep-1dh-smooth"},
                                 {bent_amidogen, "oep-1dh-sc", {"oep.regularizer.kind=tikhonov"}},
                                 {bent_amidogen, "exx", {"oep.reference.kind=fermi-amaldi"}},
                                 {bent_water, "oep-1dh", {"correlation.mp2.potential=none"}},
                                 {"1 2\nH 0 0 0\nH 0 0.3 1", "oep-gl2"}}) {
    check_against_energies(one);
  }
}

TEST_CASE("the gradient on optimised orbitals is the slope of their energy") {
  check_against_energies({bent_amidogen, "oo-b2plyp"});
  check_against_energies({bent_water, "oo-mp2", {"correlation.mp2.frozen_core=true"}});
}

TEST_CASE("a policy without its part gives a numerical gradient") {
  check_against_energies({.rows = "Li 0 0 0\nH 0.2 0.3 1.5",
                          .recipe = "rpa-exx",
                          .set = {"correlation.rpa.kind=singles"},
                          .numerical = true});
}

TEST_CASE("a gradient holds where linear dependence drops a function") {
  const Molecule molecule = molecule_from("H 0 0 0\nH 0 0.2 0.8");
  BasisSet basis = load_basis("6-31g", molecule);
  for (const int atom : {0, 1}) {
    for (const double exponent : {0.5, 0.5003})
      basis.shells.push_back({0, {exponent}, {1}, atom, molecule.atoms[atom].position});
  }
  const System system(molecule, basis, {Accuracy::tight});
  REQUIRE(system.orthonormal_basis().cols() < basis.size());
  const Model model = recipe_model("mp2");
  const Solution solution = solve(model, system);
  CHECK((nuclear_gradient(model, system, solution).values -
         numerical_gradient(model, system, solution).values)
            .norm() < 1e-5);
}

TEST_CASE("an OEP's relaxed dipole is the slope of its energy in a field") {
  for (const char* recipe : {"exx", "oep-1dh-sc"}) {
    GradientCase one{"C 0 0 0\nO 0 0 1.13", recipe};
    const Model model = recipe_model(recipe);
    const System system = system_of(one);
    const Solution solution = solve(model, system);
    const auto energy = [&](double field) {
      one.field = {0, 0, field};
      return solve(model, system_of(one), {.start = solution.wavefunction}).energy.total;
    };
    const double slope = (energy(-3e-4) - energy(3e-4)) / 6e-4;
    CHECK(std::abs(system.dipole(relaxed_oep_density(model, system, solution).total())[2] - slope) <
          3e-5);
    CHECK(std::abs(solution.dipole[2] - slope) > 1e-3);
  }
}

}  // namespace oepdh::test
