#pragma once

#include <array>
#include <cmath>
#include <string_view>
#include <utility>
#include <vector>

#include "oepdh/io/detail/wavefunction/foreign_orbitals.hpp"

namespace oepdh::detail {

struct MoldenOrbital {
  Line start;
  double occupation = 0;
  /// By the file's function, counted from 0. Files may leave zeros out.
  std::vector<std::pair<Index, double>> coefficients{};
  double energy = NAN;
};

/// What a Molden file says, before any check of its sense.
struct MoldenSections {
  Molecule molecule;
  BasisSet basis;  ///< In the file's order, and with its numbers.
  std::array<bool, max_angular_momentum + 1> spherical{};  ///< As marked, by l.
  Index highest_function = 0;                          ///< That any orbital lists, counted from 1.
  std::array<std::vector<MoldenOrbital>, 2> orbitals;  ///< α and β
};

MoldenSections parse_molden_sections(std::string_view text, std::string_view name);

/// Without the occupations. Throws InputError if no convention makes them orthonormal.
ForeignOrbitals in_own_convention(const MoldenSections& file);

/// Throws InputError unless the orbitals are whole, orthonormal and hold a whole number of
/// electrons.
MoldenDensity molden_density(const MoldenSections& file, const std::string& ecp);

}  // namespace oepdh::detail
