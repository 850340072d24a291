#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "oepdh/io/benchmark_set.hpp"
#include "oepdh/io/detail/table.hpp"

// What the headings of a set's table mean.
namespace oepdh::detail {

/// The size in kcal/mol or debye of the unit in a text such as "Reference energy in kJ·mol⁻¹".
std::optional<double> unit_size(std::string_view text, Quantity quantity);

struct PublishedHeading {
  std::string method;  ///< Without a unit that the values are converted from.
  std::optional<double> unit;
};

/// Of "B3LYP (eV)", "B3LYP kJ/mol" and their like.
PublishedHeading method_and_unit(std::string_view heading, Quantity quantity);

/// Whether the text says more than "reference energy" and the like.
bool says_more_than_reference(std::string_view text);
const char* known_units(Quantity quantity);

std::optional<std::size_t> name_column(const TableRow& header);
std::optional<std::size_t> reference_column(const TableRow& header);
std::optional<std::size_t> stoichiometry_column(const TableRow& header);
std::optional<std::size_t> axis_column(const TableRow& header);
std::optional<std::size_t> spin_column(const TableRow& header);

/// What a column is, other than those three.
enum class ColumnKind {
  published,
  unit,
  weight,
  row_number,
  state,   ///< A charge or a spin.
  unused,  ///< Such as an uncertainty.
};

ColumnKind column_kind(std::string_view heading);

}  // namespace oepdh::detail
