#pragma once

#include <algorithm>

#include "oepdh/io/basis_library.hpp"
#include "oepdh/io/geometry.hpp"
#include "oepdh/solver/solve.hpp"
#include "recipe_model.hpp"

namespace oepdh::test {

/// In ångström, after an optional line with the charge and the multiplicity.
inline Molecule molecule_from(const std::string& rows) {
  return parse_geometry(rows, "case", LengthUnit::angstrom).at(0);
}

inline System system_from(const std::string& rows, const std::string& basis,
                          bool uncontract = false) {
  const Molecule molecule = molecule_from(rows);
  const BasisSet set = load_basis(basis, molecule);
  return {molecule, uncontract ? uncontracted(set) : set};
}

inline bool warns_of(const Solution& solution, const std::string& words) {
  return std::ranges::any_of(solution.warnings, [&](const std::string& warning) {
    return warning.find(words) != std::string::npos;
  });
}

inline constexpr const char* square_h4 = "H 0 0 0\nH 1.2 0 0\nH 1.2 1.2 0\nH 0 1.2 0";
inline constexpr const char* water_rows = "O 0 0 0.1173\nH 0 0.7572 -0.4692\nH 0 -0.7572 -0.4692\n";

}  // namespace oepdh::test
