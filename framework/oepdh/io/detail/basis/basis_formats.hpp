#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "oepdh/io/detail/lines.hpp"
#include "oepdh/system/basis_set.hpp"

namespace oepdh::detail {

/// What a basis file says of one element. Its shells may lie past max_angular_momentum.
struct ElementBasis {
  std::vector<Shell> shells;
  std::optional<CorePotential> core_potential;
  bool cartesian = false;
  /// Why the entry is unusable. Published files have faulty entries, which must not bar the rest.
  std::string fault;
  std::string warning;
};

/// By atomic number.
using BasisFile = std::map<int, ElementBasis>;

/// Exponents with one or more columns of coefficients.
struct ShellTable {
  std::vector<int> momenta;  ///< One for all columns (a general contraction), or one a column (SP).
  std::vector<double> exponents{};
  std::vector<std::vector<double>> coefficients{};
};

/// Adds a shell for each column, without its zero coefficients. Gives the fault, if there is one.
[[nodiscard]] std::optional<std::string> add_shells(const ShellTable& table, ElementBasis& element);

/// The same, with the element keeping its first fault.
void add_shells(const Line& header, const ShellTable& table, ElementBasis& element);
/// Throws InputError for an element's second one.
void add_core_potential(const Line& header, const CorePotential& potential, ElementBasis& element);

/// Why a core potential is unusable for an element, if it is.
std::optional<std::string> core_potential_fault(const CorePotential& potential, int z);

/// A row `POWER EXPONENT COEFFICIENT` of the channel l.
CorePotential::Term read_core_term(const Line& row, int l);

/// Whether a line is a row of a table, by its first word.
bool starts_with_number(const Line& line);

/// {0, 1} for "SP", in any letter case; empty for a word that is no shell type.
std::vector<int> shell_momenta(std::string_view label);

/// Adds one of the rows that a header has counted, with a coefficient for each of the momenta.
void read_shell_row(const Line& header, const std::optional<Line>& row, ShellTable& table);
/// Reads the rows of numbers that come next.
ShellTable read_shell_table(Lines& lines, std::string_view label);

// Each throws InputError for a fault that belongs to no one element.
BasisFile parse_gaussian94(Lines lines);
BasisFile parse_nwchem(Lines lines);
/// GAMESS's layout of shells, as ORCA reads it, or ORCA's NewGTO.
BasisFile parse_orca_basis(Lines lines);
BasisFile parse_molpro_basis(Lines lines);
BasisFile parse_turbomole_basis(Lines lines);
BasisFile parse_bse_json(std::string_view text, std::string_view name);
/// Tells the format by the content.
BasisFile parse_basis_file(std::string_view text, std::string_view name);

/// From that Python package, in $OEPDH_PYTHON or else python3. Null if it is not installed, and
/// empty if it lacks the name.
const BasisFile* from_basis_set_exchange(const std::string& name);

}  // namespace oepdh::detail
