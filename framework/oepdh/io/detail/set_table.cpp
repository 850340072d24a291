#include "oepdh/io/detail/set_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "oepdh/io/detail/table.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/units.hpp"

namespace oepdh::detail {
namespace {

constexpr double kj_per_kcal = 4.184;
constexpr std::string_view word_ends = " \t\n_()[]{}/,;:.*^-";

/// The size in kcal/mol or debye of a unit, spelt with its letters alone.
std::optional<double> unit_size(std::string_view letters, Quantity quantity) {
  constexpr double hartree = kcal_mol_per_hartree;
  using Units = std::map<std::string_view, double>;
  static const Units energies{{"kcal", 1},
                              {"kcalmol", 1},
                              {"kj", 1 / kj_per_kcal},
                              {"kjmol", 1 / kj_per_kcal},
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
  const Units& units = quantity == Quantity::energy ? energies : dipoles;
  const auto found = units.find(letters);
  return found == units.end() ? std::nullopt : std::optional(found->second);
}

/// "kjmol" of "Reference energy in kJ·mol⁻¹".
std::string unit_letters(std::string_view heading) {
  static const std::set<std::string_view> fillers{"reference", "references", "ref",    "energy",
                                                  "energies",  "dipole",     "moment", "value",
                                                  "values",    "in",         "per"};
  const std::string text = lower(heading);
  std::string letters;
  for (const std::string_view word : split(text, word_ends)) {
    if (!fillers.contains(word)) std::ranges::copy_if(word, std::back_inserter(letters), is_letter);
  }
  // µEh must not pass for Eh.
  const bool micro = text.find("µ") != std::string::npos || text.find("μ") != std::string::npos;
  return micro ? "micro" + letters : letters;
}

/// The first column whose heading starts with one of these words.
std::optional<std::size_t> find_column(const TableRow& header,
                                       std::initializer_list<std::string_view> names) {
  for (const std::string_view name : names) {
    for (std::size_t column = 0; column < header.cells.size(); ++column) {
      const std::string text = lower(header[column]);
      const Words words = split(text, " \t\n_([/,.#");
      if (!words.empty() && words.front() == name) return column;
    }
  }
  return std::nullopt;
}

std::optional<std::size_t> name_column(const TableRow& header) {
  return find_column(header, {"name", "molecule", "species", "id", "reaction"});
}

std::optional<std::size_t> reference_column(const TableRow& header) {
  return find_column(header, {"reference", "ref"});
}

/// Without the apostrophe that keeps a spreadsheet from taking text for a formula.
std::string text_cell(std::string_view cell) {
  return std::string(cell.substr(cell.starts_with('\'') ? 1 : 0));
}

std::optional<double> coefficient_of(std::string_view word) {
  const std::size_t slash = word.find('/');
  const std::optional<double> number = parse_cell_number(word.substr(0, slash));
  if (!number || slash == std::string_view::npos) return number;
  const int divisor = parse_integer(word.substr(slash + 1)).value_or(0);
  return divisor > 0 ? std::optional(*number / divisor) : std::nullopt;
}

std::vector<Reactant> read_stoichiometry(const Line& place, std::string_view cell) {
  if (cell.starts_with('#') || cell.starts_with("Err:")) {
    place.fail(
        fmt::format("the stoichiometry is a spreadsheet's error, {}; give the column the "
                    "format 'text', so that a leading minus starts no formula",
                    in_quotes(cell)));
  }
  std::string text = text_cell(cell);
  if (text.starts_with('=')) text.erase(0, 1);
  const bool by_commas = text.find(' ') == std::string::npos || text.find(", ") != text.npos;
  const Words words = split(text, by_commas ? " \t\n," : " \t\n");
  std::vector<Reactant> reactants;
  for (std::size_t k = 0; k < words.size() || reactants.empty(); k += 2) {
    const auto coefficient = k + 1 < words.size() ? coefficient_of(words[k]) : std::nullopt;
    if (!coefficient) {
      place.fail(
          fmt::format("the stoichiometry {} must be pairs of a coefficient and a molecule, "
                      "as in '-1 h2 2 h'",
                      in_quotes(cell)));
    }
    reactants.push_back({*coefficient, std::string(words[k + 1])});
  }
  return reactants;
}

class SetTable {
 public:
  SetTable(Table table, Quantity quantity)
      : table_(std::move(table)),
        quantity_(quantity),
        name_(name_column(table_.header).value_or(0)),
        reference_(reference_column(table_.header).value_or(0)),
        stoichiometry_(find_column(table_.header, {"stoichiometry"})),
        weight_(find_column(table_.header, {"weight"})) {
    if (quantity == Quantity::energy && !stoichiometry_) {
      table_.header.place.fail("the header names no column 'stoichiometry'");
    }
    std::erase_if(table_.rows, [&](const TableRow& row) {
      return row[0].starts_with('#') && !parse_cell_number(row[reference_]);
    });
    take_units_row();
    require_one_decimal_mark(table_, reference_);
    unit_ = reference_unit();
    find_published();
  }

  void add_to(BenchmarkSet& set) const {
    for (const Published& column : published_) set.published.push_back(column.name);
    std::set<std::string> names;
    for (const TableRow& row : table_.rows) {
      const Reaction& reaction = set.reactions.emplace_back(read(row));
      if (!names.insert(reaction.name).second) {
        row.place.fail(fmt::format("the name {} is given twice", in_quotes(reaction.name)));
      }
      try {
        check_reaction(reaction, set);
      } catch (const InputError& error) {
        row.place.fail(error.what());
      }
    }
    if (set.reactions.empty()) table_.header.place.fail("no row follows the header");
  }

 private:
  struct Published {
    std::size_t column;
    std::string name;
    double unit;
  };

  /// Moves the units of a row under the header up into it.
  void take_units_row() {
    if (table_.rows.empty() || !unit_size(unit_letters(table_.rows[0][reference_]), quantity_) ||
        std::ranges::any_of(table_.rows[0][reference_].substr(0, 2), is_digit)) {
      return;
    }
    for (std::size_t column = 0; std::string & heading : table_.header.cells) {
      const std::string letters = unit_letters(table_.rows[0][column++]);
      if (unit_size(letters, quantity_)) heading += " (" + letters + ")";
    }
    table_.rows.erase(table_.rows.begin());
  }

  [[nodiscard]] double reference_unit() const {
    const std::string letters = unit_letters(table_.header[reference_]);
    if (const auto size = unit_size(letters, quantity_)) return *size;
    const bool energies = quantity_ == Quantity::energy;
    if (!letters.empty()) {
      table_.header.place.fail(fmt::format(
          "the heading {} names no unit that is known; write 'reference (UNIT)' with {}",
          in_quotes(table_.header[reference_]),
          energies ? "kcal/mol, kJ/mol, eV, meV, Eh, mEh or cm-1" : "debye or au"));
    }
    for (const TableRow& title : table_.titles) {
      for (const std::string& cell : title.cells) {
        const std::string text = lower(cell);
        for (const std::string_view word : split(text, " \t\n()[]/,;:*")) {
          // Au is gold, and the other two are words of their own.
          if (word == "au" || word == "ha" || word == "ea") continue;
          if (unit_size(unit_letters(word), quantity_).value_or(1) == 1) continue;
          title.place.fail(fmt::format(
              "the title speaks of {}, but the header names no unit; write it there, as in '{}'",
              in_quotes(word), energies ? "reference (kJ/mol)" : "reference (au)"));
        }
      }
    }
    return 1;
  }

  /// Any other column of numbers, in the reference's unit unless it has its own in brackets.
  void find_published() {
    for (std::size_t column = 0; column < table_.header.cells.size(); ++column) {
      const auto has_number = [&](const TableRow& row) {
        return parse_cell_number(row[column]).has_value();
      };
      const std::string_view heading = table_.header[column];
      if (column <= std::max(name_, reference_) || column == stoichiometry_ || column == weight_ ||
          heading.empty() || std::ranges::none_of(table_.rows, has_number)) {
        continue;
      }
      require_one_decimal_mark(table_, column);
      const std::size_t bracket = std::min(heading.find_last_of("(["), heading.size());
      const auto own = unit_size(unit_letters(heading.substr(bracket)), quantity_);
      const std::string name(own ? trim(heading.substr(0, bracket)) : heading);
      if (std::ranges::count(published_, name, &Published::name) > 0) {
        table_.header.place.fail(fmt::format("the column {} is given twice", in_quotes(name)));
      }
      published_.push_back({column, name, own.value_or(unit_)});
    }
  }

  [[nodiscard]] Reaction read(const TableRow& row) const {
    if (row.cells.size() > table_.header.cells.size()) {
      row.place.fail(fmt::format(
          "the row has {} cells, and the header {}; a cell that holds the separator needs quotes",
          row.cells.size(), table_.header.cells.size()));
    }
    const auto number = [&](std::size_t column, const char* what) {
      const std::optional<double> value = parse_cell_number(row[column]);
      if (!value)
        row.place.fail(fmt::format("the {} {} is no number", what, in_quotes(row[column])));
      return *value;
    };
    Reaction reaction{text_cell(row[name_]), unit_ * number(reference_, "reference")};
    reaction.stoichiometry = quantity_ == Quantity::energy
                                 ? read_stoichiometry(row.place, row[stoichiometry_.value_or(0)])
                                 : std::vector{Reactant{1, reaction.name}};
    if (weight_ && !row[*weight_].empty()) reaction.weight = number(*weight_, "weight");
    for (const Published& column : published_) {
      if (const auto value = parse_cell_number(row[column.column])) {
        reaction.published[column.name] = column.unit * *value;
      }
    }
    return reaction;
  }

  Table table_;
  Quantity quantity_;
  std::size_t name_;
  std::size_t reference_;
  std::optional<std::size_t> stoichiometry_;
  std::optional<std::size_t> weight_;
  double unit_ = 1;
  std::vector<Published> published_;
};

}  // namespace

void read_set_table(std::string_view text, std::string_view name, BenchmarkSet& set) {
  std::optional<Table> table = parse_table(
      text, name, [](const TableRow& row) { return name_column(row) && reference_column(row); });
  if (!table) {
    throw InputError(fmt::format("{} has no header row, such as 'name,reference{}'", name,
                                 set.quantity == Quantity::energy ? ",stoichiometry" : ""));
  }
  SetTable(std::move(*table), set.quantity).add_to(set);
}

}  // namespace oepdh::detail
