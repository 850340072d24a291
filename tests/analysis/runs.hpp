#pragma once

#include <doctest/doctest.h>

#include <cmath>

#include "oepdh/io/basis_library.hpp"
#include "oepdh/solver/solve.hpp"
#include "recipe_model.hpp"

namespace oepdh::test::runs {

// In bohr, as in tests/reference/pyscf_values.py.
inline Molecule water() { return {{{8, {0, 0, 0}}, {1, {0, 1.43, 1.11}}, {1, {0, -1.43, 1.11}}}}; }
inline Molecule amidogen() { return {{{7, {0, 0, 0}}, {1, {0, 1.52, 1.2}}, {1, {0, -1.52, 1.2}}}}; }
inline Molecule nitrogen() { return {{{7, {0, 0, 0}}, {7, {0, 0, 2.074}}}}; }
inline Molecule atom(int number, int multiplicity = 0) { return {{{number, {}}}, 0, multiplicity}; }

inline System in_basis(const Molecule& molecule, const std::string& basis, Settings settings = {}) {
  return {molecule, load_basis(basis, molecule), std::move(settings)};
}

inline System in_uncontracted(const Molecule& molecule, const std::string& basis) {
  return {molecule, uncontracted(load_basis(basis, molecule))};
}

inline double energy(const System& system, const std::string& recipe,
                     const std::vector<std::string>& overrides = {}) {
  return solve(recipe_model(recipe, overrides), system).energy.total;
}

}  // namespace oepdh::test::runs
