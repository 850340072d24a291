#include <cmath>

#include "oepdh/io/basis_library.hpp"
#include "oepdh/io/geometry.hpp"
#include "oepdh/solver/solve.hpp"
#include "recipe_model.hpp"
#include "workspace.hpp"

using namespace oepdh;

namespace {

/// The geometry is in bohr, after its charge and multiplicity.
System hard_system(const std::string& geometry, const std::string& basis) {
  const Molecule molecule = parse_geometry(geometry, "case", LengthUnit::bohr).at(0);
  return {molecule, load_basis(basis, molecule), {.accuracy = Accuracy::tight}};
}

double hard_energy(const System& system, const std::string& recipe,
                   const std::vector<std::string>& overrides = {}) {
  return solve(test::recipe_model(recipe, overrides), system).energy.total;
}

}  // namespace

TEST_CASE("hard but ordinary systems reach PySCF's Hartree-Fock and MP2 energies") {
  struct Case {
    const char* geometry;
    const char* basis;
    double hartree_fock;  // Printed by tests/reference/hard_cases.py.
    double mp2;
  };
  for (const Case& one : {
           Case{"-1 1\nH", "aug-cc-pvtz", -0.48763959, -0.51591086},
           Case{"-1 1\nO\nH 1 1.83", "aug-cc-pvdz", -75.39572314, -75.63926326},
           Case{"0 1\nH\nH 1 1.4", "d-aug-cc-pvtz", -1.13303649, -1.16503811},
           Case{"0 1\nH\nH 1 10", "cc-pvdz", -0.75839953, -1.02627683},
           Case{"0 1\nLi\nH 1 9", "6-31g", -7.82951058, -7.87508940},
           Case{"0 1\nF\nH 1 5", "6-31g", -99.65501524, -99.90015840},
           Case{"0 2\nH", "cc-pvtz", -0.49980981, -0.49980981},
           Case{"0 3\nHe", "aug-cc-pvtz", -2.16888957, -2.16965124},
           Case{"0 2\nLi", "cc-pvdz", -7.43242053, -7.43261356},
           Case{"0 1\nHe", "sto-3g", -2.80778396, -2.80778396},
           Case{"1 2\nO 0 0 -0.2249058930\nH 1.4523499293 0 0.8996235720\nH -1.4523499293 0 "
                "0.8996235720",
                "cc-pvdz", -75.63308818, -75.78712635},
           Case{"0 1\nHe\n@He 1 3", "cc-pvdz", -2.85524062, -2.88113893},
       }) {
    INFO(std::string(one.geometry));
    const System system = hard_system(one.geometry, one.basis);
    CHECK(std::abs(hard_energy(system, "hf") - one.hartree_fock) < 1e-6);
    CHECK(std::abs(hard_energy(system, "mp2") - one.mp2) < 1e-6);
  }
}

TEST_CASE("lithium with a frozen core has no pair to correlate") {
  const System system = hard_system("Li", "cc-pvdz");
  const std::vector<std::string> frozen{"correlation.mp2.frozen_core=true"};
  CHECK(std::abs(hard_energy(system, "mp2", frozen) - hard_energy(system, "hf")) < 1e-9);
  CHECK(std::abs(hard_energy(system, "oep-gl2", frozen) - hard_energy(system, "exx")) < 1e-9);
}

TEST_CASE("without virtual orbitals the OEP has nothing to change") {
  const Solution solution = solve(test::recipe_model("oep-gl2"), hard_system("He", "sto-3g"));
  CHECK(std::abs(solution.energy.total + 2.80778396) < 1e-6);
  CHECK(!solution.frontier.lumo);
}

TEST_CASE("a basis with functions that nearly repeat gives the energy of one without them") {
  const System clean = hard_system("H\nH 1 1.4", "cc-pvdz");
  BasisSet doubled = clean.basis();
  doubled.shells.push_back(doubled.shells.back());
  doubled.shells.back().exponents[0] *= 1 + 1e-7;
  const System dependent(clean.molecule(), doubled, clean.settings());
  CHECK(dependent.orthonormal_basis().cols() == clean.basis().size());
  for (const char* recipe : {"mp2", "oep-1dh"}) {
    CHECK(std::abs(hard_energy(dependent, recipe) - hard_energy(clean, recipe)) < 1e-6);
  }
}
