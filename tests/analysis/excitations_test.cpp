#include "oepdh/analysis/excitations.hpp"

#include <algorithm>
#include <array>

#include "analysis/runs.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/units.hpp"

using namespace oepdh;
using namespace oepdh::test;

namespace {

/// BLYP in cc-pVDZ, from tests/reference/pyscf_values.py.
struct PyscfStates {
  ExcitedSpin spin;
  bool tamm_dancoff;
  std::array<double, 8> energies;
  std::array<double, 8> strengths{-1};
};

void check_states(const Molecule& molecule, const std::vector<PyscfStates>& cases) {
  const System system = runs::in_basis(molecule, "cc-pvdz");
  const Model model = recipe_model("blyp");
  const Solution solution = solve(model, system);
  for (const auto& [spin, tamm_dancoff, energies, strengths] : cases) {
    const auto found = excitations(model, system, solution, {8, spin, tamm_dancoff});
    REQUIRE(found.size() == 8);
    for (std::size_t k = 0; k < found.size(); ++k) {
      CAPTURE(k);
      CHECK(std::abs(found[k].energy - energies[k]) * ev_per_hartree < 1e-3);
      if (strengths[0] >= 0) CHECK(std::abs(found[k].oscillator_strength - strengths[k]) < 5e-5);
    }
  }
}

}  // namespace

TEST_CASE("the excitations of water are PySCF's") {
  check_states(
      runs::water(),
      {{ExcitedSpin::singlet,
        false,
        {0.2600401, 0.328611, 0.3435298, 0.4168681, 0.5011578, 0.6046205, 0.7410579, 0.804754},
        {0.021596, 0, 0.075399, 0.052478, 0.271139, 0.110431, 0, 0.059314}},
       {ExcitedSpin::singlet,
        true,
        {0.2611009, 0.328765, 0.3459559, 0.4187995, 0.5029051, 0.6132689, 0.7411798, 0.8065441},
        {0.021774, 0, 0.08335, 0.060264, 0.302979, 0.133838, 0, 0.066233}},
       {ExcitedSpin::triplet,
        false,
        {0.2344032, 0.3091331, 0.31115, 0.3811329, 0.4576894, 0.5184922, 0.725185, 0.7698331},
        {0}}});
}

TEST_CASE("the excitations of N2 are PySCF's, with every degenerate root") {
  check_states(
      runs::nitrogen(),
      {{ExcitedSpin::singlet,
        false,
        {0.3375321, 0.3375321, 0.3583999, 0.3706608, 0.3706609, 0.5028193, 0.5028193, 0.5760161}},
       {ExcitedSpin::triplet,
        false,
        {0.2728182, 0.2728182, 0.2779162, 0.3075676, 0.3075677, 0.3583999, 0.3844002, 0.3844002}},
       {ExcitedSpin::triplet,
        true,
        {0.2758136, 0.2758136, 0.2890162, 0.3126484, 0.3126485, 0.3583999, 0.3877198, 0.3877198}}});
}

TEST_CASE("the excitations of the NH2 radical are PySCF's") {
  check_states(
      runs::amidogen(),
      {{ExcitedSpin::unrestricted,
        false,
        {0.0883857, 0.2460819, 0.2664101, 0.2767139, 0.2980036, 0.3266288, 0.3446076, 0.3691634},
        {0.002517, 0, 0.003559, 0.014287, 0.079846, 0.003052, 0, 0.069641}},
       {ExcitedSpin::unrestricted,
        true,
        {0.0912491, 0.2474746, 0.2677126, 0.2774645, 0.2999291, 0.3286467, 0.3450106, 0.3715521},
        {0.003126, 0, 0.003787, 0.012909, 0.088381, 0.003491, 0, 0.08102}}});
}

TEST_CASE("a closed shell's unrestricted excitations are its triplets and singlets") {
  const System system = runs::in_basis(runs::water(), "6-31g");
  const Model model = recipe_model("lda");
  const Solution solution = solve(model, system);
  const auto both = excitations(model, system, solution, {2, ExcitedSpin::unrestricted});
  const auto lowest = [&](ExcitedSpin spin) {
    return excitations(model, system, solution, {1, spin}).at(0);
  };
  CHECK(both.at(0).energy == doctest::Approx(lowest(ExcitedSpin::triplet).energy));
  CHECK(both.at(1).energy == doctest::Approx(lowest(ExcitedSpin::singlet).energy));
  CHECK(both.at(1).oscillator_strength ==
        doctest::Approx(lowest(ExcitedSpin::singlet).oscillator_strength));
}

TEST_CASE("the kernels none and hartree give bare gaps where they have no coupling") {
  const System system = runs::in_uncontracted(runs::atom(10), "cc-pvdz");
  const Solution solution = solve(recipe_model("exx"), system);
  Vector gaps = -solution.wavefunction[0].energy_differences().reshaped();
  std::ranges::sort(gaps);
  const auto with = [&](const std::string& kernel, ExcitedSpin spin, int count) {
    return excitations(recipe_model("exx", {"response.kernel.kind=" + kernel}), system, solution,
                       {count, spin});
  };
  for (const auto& found :
       {with("none", ExcitedSpin::singlet, 13), with("hartree", ExcitedSpin::triplet, 13)}) {
    for (int k = 0; k < 13; ++k) CHECK(found[k].energy == doctest::Approx(gaps[k]).epsilon(1e-8));
    CHECK(found[0].to >= 5);
    CHECK((found[0].from >= 2 && found[0].from < 5));
  }
  // All states: the sum of the oscillator strengths does not depend on the kernel.
  const auto total_strength = [&](const std::string& kernel) {
    const auto all = with(kernel, ExcitedSpin::singlet, 1000);
    CHECK(std::ssize(all) == gaps.size());
    double sum = 0;
    for (const Excitation& state : all) sum += state.oscillator_strength;
    return sum;
  };
  CHECK(total_strength("hartree") == doctest::Approx(total_strength("none")));
  // Of the nine 2p → 3p singlets, the three that carry no density stay where they were.
  const auto singlets = with("hartree", ExcitedSpin::singlet, 4);
  CHECK(singlets[2].energy == doctest::Approx(gaps[0]));
  CHECK(singlets[3].energy > gaps[0] + 1e-3);
}

TEST_CASE("a kernel is named, and one that cannot fit the orbitals is refused") {
  CHECK(excitation_kernel(recipe_model("blyp")).name == "Hartree + gga_x_b88 + gga_c_lyp");
  Model oep = recipe_model("exx");
  oep.kernel.reset();
  CHECK(excitation_kernel(oep).name == "Hartree + lda_x + lda_c_pw");
  CHECK(excitation_kernel(recipe_model("mp2")).name == "Hartree + exact + mp2 (D)");
  CHECK_THROWS_WITH_AS(excitation_kernel(recipe_model("xyg3")), doctest::Contains("orbitals of"),
                       InputError);
  CHECK_THROWS_AS(recipe_model("blyp", {"response.kernel={kind='libxc', functionals=[]}"}),
                  InputError);
  CHECK_THROWS_AS(recipe_model("blyp", {"response.kernel={kind='libxc', functionals=['lda_y']}"}),
                  InputError);
}

TEST_CASE("an open shell has no singlets, and an unstable ground state no excitations") {
  const Model model = recipe_model("blyp");
  const System lithium = runs::in_basis(runs::atom(3), "6-31g");
  CHECK_THROWS_WITH_AS(excitations(model, lithium, solve(model, lithium), {}),
                       doctest::Contains("closed shell"), InputError);
  const System stretched = runs::in_basis({{{1, {0, 0, 0}}, {1, {0, 0, 5}}}}, "6-31g");
  CHECK_THROWS_WITH_AS(
      excitations(model, stretched, solve(model, stretched), {1, ExcitedSpin::triplet}),
      doctest::Contains("triplet instability"), ConvergenceError);
}

TEST_CASE("a state that its correction brings down from above the first roots is found") {
  // CIS puts the Π_g pair of N2 fourth and fifth, and CIS(D) first.
  const System system = runs::in_basis(runs::nitrogen(), "cc-pvdz");
  const Model model = recipe_model("mp2");
  const Solution solution = solve(model, system);
  const auto many = excitations(model, system, solution, {12, ExcitedSpin::singlet, true});
  const auto below_first = [&](const Excitation& state) {
    return state.uncorrected_energy.value() < many[0].uncorrected_energy.value() - 1e-6;
  };
  REQUIRE(std::ranges::count_if(many, below_first) >= 3);
  const auto one = excitations(model, system, solution, {1, ExcitedSpin::singlet, true});
  CHECK(std::abs(one.at(0).energy - many[0].energy) < 1e-6);
}

TEST_CASE("a first search on the coarse grid changes no excitation") {
  for (const char* recipe : {"pbe", "cam-b3lyp"}) {
    const Model model = recipe_model(recipe);
    const System quick = runs::in_basis(runs::nitrogen(), "aug-cc-pvdz");
    const System plain =
        runs::in_basis(runs::nitrogen(), "aug-cc-pvdz", {.accelerations = {.coarse_grid = false}});
    const Solution solution = solve(model, quick);
    for (const bool tamm_dancoff : {false, true}) {
      const ExcitationOptions options{4, ExcitedSpin::triplet, tamm_dancoff};
      const auto found = excitations(model, quick, solution, options);
      const auto expected = excitations(model, plain, solution, options);
      for (std::size_t k = 0; k < 4; ++k)
        CHECK(std::abs(found.at(k).energy - expected.at(k).energy) < 1e-8);
      // Had it been passed over, not one bit would differ.
      CHECK(found[0].energy != expected[0].energy);
    }
  }
}
