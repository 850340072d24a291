#include "oepdh/io/detail/basis/basis_formats.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/limits.hpp"
#include "oepdh/system/elements.hpp"

namespace oepdh::detail {
namespace {

/// Whether the primitives add up to a function whose norm survives rounding.
bool has_norm(const Shell& shell) {
  if (shell.exponents.size() == 1) return std::abs(shell.coefficients[0]) > 1e-30;
  double norm = 0;
  double scale = 0;
  for (std::size_t j = 0; j < shell.exponents.size(); ++j) {
    scale += shell.coefficients[j] * shell.coefficients[j];
    for (std::size_t k = 0; k < j; ++k) {
      const double a = shell.exponents[j];
      const double b = shell.exponents[k];
      norm += 2 * shell.coefficients[j] * shell.coefficients[k] *
              std::pow(2 * std::sqrt(a * b) / (a + b), shell.l + 1.5);
    }
  }
  return scale > 1e-60 && norm + scale > 1e-12 * scale;
}

std::optional<std::string> shell_table_fault(const ShellTable& table) {
  if (table.exponents.empty() || table.coefficients.empty()) return "the shell has no primitives";
  if (table.momenta.size() != 1 && table.momenta.size() != table.coefficients.size()) {
    return fmt::format("the shell takes {} columns of coefficients, not {}", table.momenta.size(),
                       table.coefficients.size());
  }
  for (const double exponent : table.exponents) {
    if (exponent >= limits::smallest_exponent && exponent <= limits::largest_exponent) continue;
    return fmt::format("the exponent {:g} is outside the limits {:g} and {:g}", exponent,
                       limits::smallest_exponent, limits::largest_exponent);
  }
  for (const std::vector<double>& column : table.coefficients) {
    if (column.size() != table.exponents.size())
      return "each exponent takes one coefficient a column";
    if (std::any_of(column.begin(), column.end(), [](double c) { return std::abs(c) > 1e30; })) {
      return "a coefficient is past the limit of 1e30";
    }
  }
  return std::nullopt;
}

/// NWChem names the element in each shell's header; Gaussian94 does so once, followed by a zero.
bool is_nwchem(Lines lines) {
  while (const auto line = lines.next()) {
    const Words words = split(line->text);
    if (line->text.starts_with("**") || words.back() == "0") return false;
    if (words.size() == 2 && find_element(words[0]) && !shell_momenta(words[1]).empty())
      return true;
  }
  return false;
}

auto basis_parser(const Lines& lines) {
  Lines ahead = lines;
  while (const auto line = ahead.next()) {
    std::string text = lower(line->text.substr(0, 40));
    std::erase_if(text, [](char c) { return c == ' ' || c == '\t'; });
    const auto starts = [&](const char* mark) { return text.starts_with(mark); };
    if (starts("$data") || starts("newgto") || starts("newecp") || starts("%basis"))
      return parse_orca_basis;
    if (starts("$basis") || starts("$jbas") || starts("$jkbas") || starts("$cbas") ||
        starts("$ecp"))
      return parse_turbomole_basis;
    if (starts("basis={") || starts("ecp,") || starts("s,")) return parse_molpro_basis;
    if (starts_with_number(*line)) break;
  }
  return is_nwchem(lines) ? parse_nwchem : parse_gaussian94;
}

}  // namespace

void add_core_potential(const Line& header, const CorePotential& potential, ElementBasis& element) {
  if (element.core_potential) header.fail("this element has an ECP already; keep one");
  element.core_potential = potential;
}

std::optional<std::string> add_shells(const ShellTable& table, ElementBasis& element) {
  if (auto fault = shell_table_fault(table)) return fault;
  if (element.shells.size() + table.coefficients.size() > limits::shells_per_element) {
    return fmt::format("the element's shells are past the limit of {}", limits::shells_per_element);
  }
  for (std::size_t column = 0; column < table.coefficients.size(); ++column) {
    Shell shell;
    shell.l = table.momenta[table.momenta.size() == 1 ? 0 : column];
    for (std::size_t k = 0; k < table.exponents.size(); ++k) {
      if (table.coefficients[column][k] == 0) continue;
      shell.exponents.push_back(table.exponents[k]);
      shell.coefficients.push_back(table.coefficients[column][k]);
    }
    if (!has_norm(shell)) return "the shell's coefficients are zero or cancel";
    element.shells.push_back(std::move(shell));
  }
  return std::nullopt;
}

void add_shells(const Line& header, const ShellTable& table, ElementBasis& element) {
  const auto fault = add_shells(table, element);
  if (fault && element.fault.empty()) element.fault = header.located(*fault);
}

bool starts_with_number(const Line& line) {
  const std::string start = lower(line.text.substr(0, 3));
  if (start == "nan" || start == "inf") return true;
  const auto first = start.find_first_not_of("+-.");
  return first != std::string::npos && is_digit(start[first]);
}

std::optional<std::string> core_potential_fault(const CorePotential& potential, int z) {
  constexpr int highest_power = 4;
  if (potential.core_electrons < 0 || potential.core_electrons >= z) {
    return fmt::format("the ECP of {} must stand for 0 to {} electrons", element_symbol(z), z - 1);
  }
  if (potential.terms.empty()) return fmt::format("the ECP of {} has no terms", element_symbol(z));
  if (potential.local_l < 0 || potential.local_l > max_angular_momentum) {
    return fmt::format("the ECP of {} goes past the limit of l = {}", element_symbol(z),
                       max_angular_momentum);
  }
  for (const auto [l, power, exponent, coefficient] : potential.terms) {
    if (power < 0 || power > highest_power || exponent < limits::smallest_exponent ||
        exponent > limits::largest_exponent || std::abs(coefficient) > 1e30) {
      return fmt::format(
          "a term of the ECP of {} has the power {}, exponent {:g} and coefficient {:g}; powers go "
          "from 0 to {}, and exponents are positive",
          element_symbol(z), power, exponent, coefficient, highest_power);
    }
  }
  return std::nullopt;
}

CorePotential::Term read_core_term(const Line& row, int l) {
  const Words numbers = columns(row.text);
  // A fourth column is a spin-orbit part, which a scalar calculation leaves out.
  const auto power = numbers.size() == 3 || numbers.size() == 4 ? whole_number(row.real(numbers[0]))
                                                                : std::nullopt;
  if (!power)
    row.fail("expected a term of an ECP: a whole power of r, an exponent and a coefficient");
  return {l, *power, row.real(numbers[1]), row.real(numbers[2])};
}

std::vector<int> shell_momenta(std::string_view label) {
  const std::string letters = lower(label);
  if (letters == "sp") return {0, 1};
  if (letters == "spd") return {0, 1, 2};
  // Programs differ on whether j is a letter, but all of these lie past what we can use.
  const auto l = std::string_view("spdfghiklm").find(letters == "j" ? "k" : letters);
  if (letters.size() != 1 || l == std::string_view::npos) return {};
  return {static_cast<int>(l)};
}

void read_shell_row(const Line& header, const std::optional<Line>& row, ShellTable& table) {
  if (!row) header.fail("this shell is cut short");
  const Words numbers = split(row->text);
  if (numbers.size() != table.momenta.size() + 1)
    row->fail("expected an exponent and its coefficient");
  table.coefficients.resize(table.momenta.size());
  table.exponents.push_back(row->real(numbers[0]));
  for (std::size_t k = 1; k < numbers.size(); ++k)
    table.coefficients[k - 1].push_back(row->real(numbers[k]));
}

ShellTable read_shell_table(Lines& lines, std::string_view label) {
  ShellTable table{shell_momenta(label)};
  Lines ahead = lines;
  for (auto row = ahead.next(); row && starts_with_number(*row); row = ahead.next()) {
    lines = ahead;
    const Words numbers = columns(row->text);
    if (numbers.size() < 2) row->fail("expected an exponent and its coefficients");
    if (table.exponents.empty()) table.coefficients.resize(numbers.size() - 1);
    if (numbers.size() != table.coefficients.size() + 1)
      row->fail("expected {} numbers, as in the shell's first row", table.coefficients.size() + 1);
    if (table.exponents.size() == limits::primitives_per_shell)
      row->fail("the shell's primitives are past the limit of {}", limits::primitives_per_shell);
    table.exponents.push_back(row->real(numbers[0]));
    for (std::size_t k = 1; k < numbers.size(); ++k)
      table.coefficients[k - 1].push_back(row->real(numbers[k]));
  }
  if (lower(label) == "l" && table.coefficients.size() == 2)
    table.momenta = {0, 1};  // GAMESS's SP.
  bool counts_rows = table.coefficients.size() > table.momenta.size();
  for (double row = 0; const double exponent : table.exponents) counts_rows &= exponent == ++row;
  if (counts_rows) lines.here().fail("this shell's first column counts its rows; leave that out");
  return table;
}

BasisFile parse_basis_file(std::string_view text, std::string_view name) {
  if (trim(text).starts_with('{')) return parse_bse_json(text, name);
  const Lines lines(text, name);
  constexpr const char* formats = "Gaussian94, NWChem, ORCA, Molpro, Turbomole or JSON";
  BasisFile file;
  try {
    file = basis_parser(lines)(lines);
  } catch (const InputError& error) {
    throw InputError(
        "{}\nA basis file must be in the format of {}; the Basis Set Exchange converts others",
        error.what(), formats);
  }
  if (file.empty()) throw InputError("{} holds no basis set in the format of {}", name, formats);
  return file;
}

}  // namespace oepdh::detail
