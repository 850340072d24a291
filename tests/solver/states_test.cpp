#include <doctest/doctest.h>

#include <Eigen/Geometry>
#include <random>

#include "oepdh/solver/mean_field.hpp"
#include "oepdh/solver/states/orbital_hessian.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "solver/cases.hpp"
#include "workspace.hpp"

namespace oepdh::test {
namespace {

Molecule shuffled(Molecule molecule, std::mt19937& generator) {
  std::normal_distribution<double> normal;
  const auto draw = [&] { return normal(generator); };
  const Eigen::Quaterniond turn = Eigen::Quaterniond{draw(), draw(), draw(), draw()}.normalized();
  const Eigen::Vector3d shift{5 * draw(), 5 * draw(), 5 * draw()};
  for (Atom& atom : molecule.atoms) {
    Eigen::Map<Eigen::Vector3d> position(atom.position.data());
    position = turn * Eigen::Vector3d(position) + shift;
  }
  std::shuffle(molecule.atoms.begin(), molecule.atoms.end(), generator);
  return molecule;
}

/// Of a model without local terms, from its terms' own energies.
double determinant_energy(const Model& model, const Context& context) {
  double energy = inner(total_density(context.wavefunction()),
                        context.system().core_hamiltonian() + 0.5 * context.coulomb());
  for (const ModelTerm& term : model.terms) {
    if (term.treatment != Treatment::density_matrix) continue;
    energy += term.weight * term.evaluate(context, Need::energy).energy;
  }
  return energy;
}

}  // namespace

TEST_CASE("hard cases have one energy however they are turned, moved and ordered") {
  struct Case {
    const char* rows;
    const char* basis;
    const char* recipe;
  };
  const char* cyclobutadiene =
      "C 0.72 0.72 0\nC -0.72 0.72 0\nC -0.72 -0.72 0\nC 0.72 -0.72 0\n"
      "H 1.48 1.48 0\nH -1.48 1.48 0\nH -1.48 -1.48 0\nH 1.48 -1.48 0";
  std::seed_seq seeds{10};
  std::mt19937 generator(seeds);
  for (const Case& one :
       {Case{square_h4, "cc-pvdz", "b2plyp"}, Case{cyclobutadiene, "sto-3g", "mp2"},
        Case{"N 0 0 0\nO 0 0 1.15", "6-31g", "oep-1dh-sc"}, Case{"0 3\nTi 0 0 0", "3-21g", "hf"}}) {
    INFO(std::string(one.rows));
    const Model model = recipe_model(one.recipe);
    const double first = solve(model, system_from(one.rows, one.basis)).energy.total;
    for (int trial = 0; trial < 2; ++trial) {
      const Molecule moved = shuffled(molecule_from(one.rows), generator);
      const Solution solution = solve(model, System(moved, load_basis(one.basis, moved)));
      CHECK(std::abs(solution.energy.total - first) < 2e-5);
      CHECK(solution.stability.status == Stability::Status::stable);
    }
  }
}

TEST_CASE("a radical whose hole the grid pulls on settles in the first attempt") {
  const Model model = recipe_model("oep-1dh-sc");
  const double upright = solve(model, system_from("N 0 0 0\nO 0 0 1.15", "6-31g")).energy.total;
  const Solution askew =
      solve(model, system_from("N 0 0 0\nO 0.142919 0.585574 -0.979376", "6-31g"));
  CHECK(std::abs(askew.energy.total - upright) < 2e-5);
  CHECK(askew.iterations < 30);
}

TEST_CASE("the orbital Hessian is the second difference of the energy") {
  std::seed_seq seeds{3};
  std::mt19937 generator(seeds);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (const std::string state : {"0 1\n", "1 2\n"}) {
    const System system = system_from(state + water_rows, "6-31g");
    for (const char* recipe : {"hf", "b2plyp", "rsh-mp2"}) {
      const Model model = recipe_model(recipe);
      const Context context = context_of(model, system, solve(model, system).wavefunction);
      SpinMatrices fock;
      for (int s = 0; s < context.channel_count(); ++s) {
        fock.push_back(transform(context.mean_field()[s], context.orbitals(s).coefficients));
      }
      detail::OrbitalHessian hessian(model, context, fock);
      const Vector z =
          Vector::NullaryExpr(hessian.size(), [&] { return uniform(generator); }).normalized();
      const auto energy = [&](double h) {
        Wavefunction turned;
        for (const Matrix& block : hessian.unpack(h * z)) {
          turned.push_back(detail::rotated(context.wavefunction()[turned.size()], block));
        }
        return determinant_energy(model, context.with(turned));
      };
      constexpr double h = 1e-3;
      const double numeric = (energy(h) + energy(-h) - 2 * energy(0)) / (2 * h * h);
      const Matrix image = hessian.as_operator(detail::Rotations::own_spin, GridUse::fine).apply(z);
      CHECK(spin_degeneracy(context.wavefunction()) * inner(z, image) ==
            doctest::Approx(numeric).epsilon(1e-4));
    }
  }
}

TEST_CASE("a saddle point is followed, named or passed over, as the user asks") {
  const System system = system_from("C 0 0 0\nH 0 0 1.12", "cc-pvdz");
  const Model model = recipe_model("hf");
  const Solution followed = solve(model, system);
  const Solution checked = solve(model, system, {.stability = StabilityMode::check});
  const Solution unchecked = solve(model, system, {.stability = StabilityMode::off});
  CHECK(followed.stability.followed == 1);
  CHECK(followed.stability.energy_change < -1e-3);
  CHECK(followed.energy.total - checked.energy.total ==
        doctest::Approx(followed.stability.energy_change));
  CHECK(followed.warnings.empty());
  CHECK(warns_of(checked, "saddle point"));
  CHECK(unchecked.stability.status == Stability::Status::unchecked);
  CHECK(unchecked.energy.total == doctest::Approx(checked.energy.total).epsilon(1e-12));
}

TEST_CASE("a stretched bond warns of its lower state, and parts into atoms when asked to") {
  const System system = system_from("H 0 0 0\nH 0 0 8", "cc-pvdz", true);
  const System atom = system_from("H 0 0 0", "cc-pvdz", true);
  const Solution restricted = solve(recipe_model("hf"), system);
  CHECK(warns_of(restricted, "--break-symmetry"));
  CHECK(solve(recipe_model("hf"), system, {.unrestricted = true}).energy.total ==
        doctest::Approx(restricted.energy.total).epsilon(1e-10));
  for (const char* recipe : {"hf", "oep-1dh-sc"}) {
    const Solution parted = solve(recipe_model(recipe), system, {.break_symmetry = true});
    CHECK(parted.stability.broken_symmetry);
    CHECK(std::abs(parted.energy.total - 2 * solve(recipe_model(recipe), atom).energy.total) <
          2e-6);
  }
  CHECK_THROWS_WITH(solve(recipe_model("oep-1dh"), system), doctest::Contains("--break-symmetry"));
  const Solution local = solve(recipe_model("exx"), system);
  CHECK(std::abs(local.energy.total - restricted.energy.total) < 1e-6);
  CHECK(warns_of(local, "--break-symmetry"));
}

TEST_CASE("3d atoms, FeO and stretched NO reach the stable Hartree-Fock state of PySCF") {
  // Printed by tests/reference/hard_cases.py.
  for (const auto& [rows, energy] : {std::pair{"0 5\nFe 0 0 0", -1262.26059260},
                                     {"2 5\nFe 0 0 0", -1261.47694039},
                                     {"0 5\nFe 0 0 0\nO 0 0 1.616", -1336.99396856},
                                     {"0 2\nN 0 0 0\nO 0 0 1.7", -129.03876226},
                                     {"0 2\nN 0 0 0\nO 0 0 2.5", -129.05518378}}) {
    CHECK(std::abs(solve(recipe_model("hf"), system_from(rows, "def2-svp")).energy.total - energy) <
          2e-5);
  }
}

TEST_CASE("an atom in a multiplicity that nobody asked for is warned of") {
  CHECK(warns_of(solve(recipe_model("hf"), system_from("N 0 0 0", "6-31g")), "--multiplicity 4"));
  CHECK_FALSE(
      warns_of(solve(recipe_model("hf"), system_from("0 2\nN 0 0 0", "6-31g")), "multiplicity"));
}

TEST_CASE("fragments far apart give the sum of their energies") {
  for (const char* recipe : {"exx", "oep-1dh-smooth", "oep-1dh-sc"}) {
    const auto energy = [&](const std::string& rows) {
      return solve(recipe_model(recipe), system_from(rows, "cc-pvdz", true)).energy.total;
    };
    CHECK(std::abs(energy("Ne 0 0 0\nMg 0 0 15") - energy("Ne 0 0 0") - energy("Mg 0 0 0")) < 2e-6);
  }
}

TEST_CASE("water beside a far Li+ takes a step in the potential, and binds as in the hybrid") {
  const auto binding = [](const std::string& recipe, double& step) {
    const auto solved = [&](const std::string& rows) {
      return solve(recipe_model(recipe), system_from(rows, "6-31g", true));
    };
    const Solution both = solved(std::string("1 1\n") + water_rows + "Li 0 0 15");
    step = both.oep.empty() ? 0 : both.oep[0].step;
    return both.energy.total - solved(water_rows).energy.total -
           solved("1 1\nLi 0 0 0").energy.total;
  };
  double step = 0;
  const double hybrid = binding("1dh", step);
  CHECK(std::abs(binding("oep-1dh-sc", step) / hybrid - 1) < 0.05);
  CHECK(step > 0.05);
}

TEST_CASE("the guess of a heavy atom in a tightly contracted basis lies near its solution") {
  for (const char* rows : {"Cu 0 0 0", "Ge 0 0 0"}) {
    std::optional<double> first;
    const Solution found =
        solve(recipe_model("hf"), system_from(rows, "def2-tzvpp"),
              {.on_iteration = [&](const Iteration& now,
                                   const Wavefunction&) { first = first.value_or(now.energy); },
               .stability = StabilityMode::off});
    CHECK(first.value() - found.energy.total < 0.3);
  }
}

}  // namespace oepdh::test
