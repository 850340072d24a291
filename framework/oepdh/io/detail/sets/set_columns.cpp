#include "oepdh/io/detail/sets/set_columns.hpp"

#include <algorithm>
#include <set>

#include "oepdh/io/detail/sets/quantities.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/suggest.hpp"
#include "oepdh/support/units.hpp"

namespace oepdh::detail {
namespace {

constexpr double kj_per_kcal = 4.184;
constexpr std::string_view word_ends = " \t\n_()[]{}/,;:.*^-";

/// The size, in the quantity's own unit, of one that is spelt with its letters alone.
std::optional<double> size_of_letters(std::string_view letters, Quantity quantity) {
  constexpr double hartree = kcal_mol_per_hartree;
  using Units = std::map<std::string_view, double>;
  static const Units energies{{"kcal", 1},
                              {"kcalmol", 1},
                              {"kcalmole", 1},
                              {"kj", 1 / kj_per_kcal},
                              {"kjmol", 1 / kj_per_kcal},
                              {"kjmole", 1 / kj_per_kcal},
                              {"ev", hartree / ev_per_hartree},
                              {"mev", hartree / ev_per_hartree / 1000},
                              {"eh", hartree},
                              {"ha", hartree},
                              {"au", hartree},
                              {"hartree", hartree},
                              {"hartrees", hartree},
                              {"meh", hartree / 1000},
                              {"mha", hartree / 1000},
                              {"mhartree", hartree / 1000},
                              {"millihartree", hartree / 1000},
                              {"cm", hartree / wavenumbers_per_hartree}};
  static const Units dipoles{
      {"d", 1}, {"debye", 1}, {"au", debye_per_atomic_unit}, {"ea", debye_per_atomic_unit}};
  static const Units polarizabilities{{"au", 1}};
  const std::array all{&energies, &dipoles, &polarizabilities, &energies, &energies};
  const Units& units = *all.at(static_cast<std::size_t>(quantity));
  const auto found = units.find(letters);
  if (found == units.end()) return std::nullopt;
  return found->second /
         (names_of(quantity).unit == std::string_view("eV") ? energies.at("ev") : 1);
}

/// "kjmol" of "Reference energy in kJ·mol⁻¹".
std::string unit_letters(std::string_view heading) {
  static const std::set<std::string_view> fillers{
      "reference", "references", "ref", "energy", "energies", "dipole", "moment",
      "value",     "values",     "in",  "per",    "unit",     "units"};
  const std::string text = lower(heading);
  std::string letters;
  for (const std::string_view word : split(text, word_ends)) {
    if (!fillers.contains(word)) std::ranges::copy_if(word, std::back_inserter(letters), is_letter);
  }
  // Neither µEh nor 10^-3 Eh must pass for Eh.
  for (const char* factor : {"µ", "μ", "10^", "10-", "10⁻", "10**", "1000"}) {
    if (text.find(factor) != std::string::npos) return "scaled" + letters;
  }
  return letters;
}

/// The first column whose heading starts with one of these words.
std::optional<std::size_t> find_column(const TableRow& header,
                                       std::initializer_list<std::string_view> names) {
  for (const std::string_view name : names) {
    for (std::size_t column = 0; column < header.cells.size(); ++column) {
      const std::string text = lower(header[column]);
      const Words words = split(text, " \t\n_([/,.#");
      if (!words.empty() && words.front() == name && column_kind(text) != ColumnKind::unit)
        return column;
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<double> unit_size(std::string_view text, Quantity quantity) {
  return size_of_letters(unit_letters(text), quantity);
}

PublishedHeading method_and_unit(std::string_view heading, Quantity quantity) {
  const auto before = [&](std::size_t end) { return std::string(trim(heading.substr(0, end))); };
  const std::size_t bracket = std::min(heading.find_last_of("(["), heading.size());
  if (const auto unit = unit_size(heading.substr(bracket), quantity))
    return {before(bracket), unit};
  for (std::size_t k = 1; k < heading.size(); ++k) {
    const std::string_view rest = heading.substr(k);
    // D, D3 and CM5 belong to a method's name.
    if (rest.find_first_of(" _/,") != 0 || unit_letters(rest) == "d" ||
        rest.find_first_of("023456789") != rest.npos)
      continue;
    if (const auto unit = unit_size(rest, quantity))
      return {*unit == 1 ? std::string(heading) : before(k), unit};
  }
  return {std::string(heading), std::nullopt};
}

bool says_more_than_reference(std::string_view text) { return !unit_letters(text).empty(); }

const char* known_units(Quantity quantity) { return names_of(quantity).known_units; }

std::optional<std::size_t> name_column(const TableRow& header) {
  return find_column(header, {"name", "names", "molecule", "species", "id", "reaction"});
}

std::optional<std::size_t> reference_column(const TableRow& header) {
  return find_column(header, {"reference", "references", "ref"});
}

std::optional<std::size_t> stoichiometry_column(const TableRow& header) {
  return find_column(header, {"stoichiometry"});
}

std::optional<std::size_t> axis_column(const TableRow& header) {
  return find_column(header, {"axis", "component"});
}

std::optional<std::size_t> spin_column(const TableRow& header) {
  return find_column(header, {"spin"});
}

ColumnKind column_kind(std::string_view heading) {
  const std::string text = lower(heading);
  const Words words = split(text, " \t\n_()[]/,.:#");
  const auto has = [&](std::initializer_list<std::string_view> names) {
    return std::ranges::find_first_of(words, names) != words.end();
  };
  const auto is = [&](std::initializer_list<std::string_view> names) {
    return words.size() == 1 && has(names);
  };
  // "reference (unit: eV)" names its unit itself.
  if (!words.empty() && (words.back() == "unit" || words.back() == "units") && words.size() <= 2 &&
      words.front() != "atomic")
    return ColumnKind::unit;
  if (has({"weight", "weights", "weighting"}) || is({"w", "wt", "wgt"}))
    return has({"molecular", "atomic", "molar", "mol"}) ? ColumnKind::unused : ColumnKind::weight;
  if (text == "#" || has({"index", "number", "unnamed"}) ||
      is({"no", "nr", "n", "i", "id", "idx", "row", "entry", "reaction"}))
    return ColumnKind::row_number;
  if (has({"charge", "charges", "multiplicity", "mult"}) || is({"spin", "2s+1"}))
    return ColumnKind::state;
  if (words.empty() || !suggestion(text, {"weight"}).empty() ||
      has({"uncertainty", "error", "err", "sigma", "std", "stdev", "deviation", "±", "factor",
           "scale", "coefficient", "year", "zpe", "zpve", "temperature"}))
    return ColumnKind::unused;
  return ColumnKind::published;
}

}  // namespace oepdh::detail
