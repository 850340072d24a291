#include "oepdh/derivatives/thermochemistry.hpp"

#include <doctest/doctest.h>

#include <Eigen/Geometry>
#include <numbers>

#include "oepdh/support/units.hpp"

namespace oepdh {
namespace {

/// With `count` atoms evenly around the z axis.
Molecule with_ring(Molecule molecule, int element, int count, double radius, double z,
                   double phase = 0) {
  for (int k = 0; k < count; ++k) {
    const double angle = 2 * std::numbers::pi * (k + phase) / count;
    molecule.atoms.push_back({element, {radius * std::cos(angle), radius * std::sin(angle), z}});
  }
  return molecule;
}

constexpr double joules_a_mole = 4184 * kcal_mol_per_hartree;

}  // namespace

TEST_CASE("the symmetry number is the order of the group of rotations, in any orientation") {
  const Molecule methane = with_ring({{{6}, {1, {0, 0, 3}}}}, 1, 3, std::sqrt(8.0), -1);
  Molecule deuterated = methane;
  deuterated.atoms[1].mass = 2.014;
  const Molecule carbons{{{6, {0, 0, 1.4}}, {6, {0, 0, -1.4}}}};
  const std::pair<Molecule, int> cases[] = {
      {methane, 12},
      {deuterated, 3},
      {carbons, 2},
      {{{{6}, {8, {0, 0, 2}}}}, 1},
      {with_ring({{{8}}}, 1, 2, 1.4, 1.1), 2},
      {with_ring(with_ring({}, 6, 6, 2.6, 0), 1, 6, 4.7, 0), 12},
      {with_ring(with_ring(carbons, 1, 3, 1.9, 2.2), 1, 3, 1.9, -2.2, 0.5), 6},
      {with_ring({{{16}, {9, {0, 0, 3}}, {9, {0, 0, -3}}}}, 9, 4, 3, 0), 24}};
  for (const auto& example : cases) {
    Molecule molecule = example.first;
    for (Atom& atom : molecule.atoms) {
      Eigen::Map<Eigen::Vector3d> place(atom.position.data());
      place = (Eigen::AngleAxisd(0.7, Eigen::Vector3d(0.48, 0.6, 0.64)) * place).array().eval() + 1;
    }
    molecule.atoms.back().position[0] += 0.005;
    CHECK(symmetry_number(molecule) == example.second);
  }
}

// CODATA's key values for thermodynamics, at 1 bar.
TEST_CASE("the entropies of argon and nitrogen are the measured ones") {
  const GasConditions standard{298.15, 1 / 1.01325};
  const Thermochemistry argon =
      thermochemistry({{{.atomic_number = 18, .mass = 39.948}}}, 0, {}, standard);
  CHECK(std::abs(joules_a_mole * argon.entropy - 154.846) < 0.005);
  CHECK(std::abs(joules_a_mole * argon.enthalpy - 6197) < 1);
  const Molecule nitrogen{{{7}, {7, {0, 0, 1.0977 / angstrom_per_bohr}}}};
  const Vector stretch = Vector::Constant(1, 2358.6 / wavenumbers_per_hartree);
  CHECK(std::abs(joules_a_mole * thermochemistry(nitrogen, 0, stretch, standard).entropy -
                 191.609) < 0.15);
}

TEST_CASE("the entropy is the slope of the Gibbs energy, and a vanishing mode's stays finite") {
  const Molecule water = with_ring({{{8}}}, 1, 2, 1.4, 1.1);
  const auto gas = [&](double soft, double temperature) {
    return thermochemistry(water, -76, Eigen::Vector3d(soft, 1600, 3800) / wavenumbers_per_hartree,
                           {temperature});
  };
  CHECK(std::abs((gas(50, 299).gibbs - gas(50, 301).gibbs) / 2 - gas(50, 300).entropy) < 1e-9);
  CHECK(gas(1e-6, 300).gibbs < gas(1e-5, 300).gibbs - 2e-3);
  CHECK(std::abs(gas(1e-6, 300).gibbs_quasi_harmonic - gas(1e-5, 300).gibbs_quasi_harmonic) < 1e-5);
}

}  // namespace oepdh
