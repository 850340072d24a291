#include "oepdh/io/detail/sets/set_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "oepdh/io/detail/sets/set_columns.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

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
        "the stoichiometry is a spreadsheet's error, {}; give the column the "
        "format 'text', so that a leading minus starts no formula",
        in_quotes(cell));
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
          "the stoichiometry {} must be pairs of a coefficient and a molecule, "
          "as in '-1 h2 2 h'",
          in_quotes(cell));
    }
    reactants.push_back({*coefficient, std::string(words[k + 1])});
  }
  return reactants;
}

bool names_triplet(const Line& place, std::string_view cell) {
  if (lower(cell) != "singlet" && lower(cell) != "triplet")
    place.fail("the spin {} must be singlet or triplet", in_quotes(cell));
  return lower(cell) == "triplet";
}

int read_axis(const Line& place, std::string_view cell) {
  for (int axis = 0; const char letter : {'x', 'y', 'z'}) {
    if (lower(cell) == std::string(1, letter) || lower(cell) == std::string(2, letter)) return axis;
    ++axis;
  }
  place.fail("the axis {} must be x, y or z", in_quotes(cell));
}

/// The set's own spelling of a molecule's name. Letter case counts only where it tells two apart.
std::string spelled_as_in_set(const std::string& name, const BenchmarkSet& set, const Line& place) {
  if (set.molecules.contains(name)) return name;
  std::vector<std::string> alike;
  for (const auto& item : set.molecules) {
    if (lower(item.first) == lower(name)) alike.push_back(item.first);
  }
  if (alike.size() > 1) {
    place.fail("the molecule {} may be {}; write it in the letter case of one", in_quotes(name),
               fmt::join(alike, " or "));
  }
  return alike.empty() ? name : alike.front();
}

class SetTable {
 public:
  SetTable(Table table, Quantity quantity)
      : table_(std::move(table)),
        quantity_(quantity),
        name_(name_column(table_.header).value_or(0)),
        reference_(reference_column(table_.header).value_or(0)),
        stoichiometry_(stoichiometry_column(table_.header)) {
    if (quantity == Quantity::energy && !stoichiometry_) {
      table_.header.place.fail("the header names no column 'stoichiometry'");
    }
    if (quantity == Quantity::polarizability) {
      axis_ = axis_column(table_.header);
      if (!axis_) table_.header.place.fail("the header names no column 'axis'");
    }
    if (quantity == Quantity::excitation) {
      spin_ = spin_column(table_.header);
      if (!spin_) table_.header.place.fail("the header names no column 'spin'");
    }
    std::erase_if(table_.rows, [&](const TableRow& row) {
      return row[0].starts_with('#') && !parse_cell_number(row[reference_]);
    });
    take_units_row();
    for (std::size_t column = 0; column < table_.header.cells.size(); ++column) {
      if (column != name_ && column != reference_ && column != stoichiometry_ && column != axis_ &&
          column != spin_)
        sort_out(column);
    }
    std::vector<std::size_t> numbers{reference_};
    if (weight_) numbers.push_back(*weight_);
    for (const Published& one : published_) numbers.push_back(one.column);
    if (const auto doubt = check_decimal_marks(table_, numbers)) warnings_.push_back(*doubt);
    header_unit_ = reference_unit();
  }

  void add_to(BenchmarkSet& set) const {
    std::ranges::copy(warnings_, std::back_inserter(set.warnings));
    for (const Published& column : published_) set.published.push_back(column.name);
    std::set<std::string> names;
    for (const TableRow& row : table_.rows) {
      Reaction& reaction = set.reactions.emplace_back(read(row));
      for (Reactant& one : reaction.stoichiometry)
        one.molecule = spelled_as_in_set(one.molecule, set, row.place);
      if (quantity_ != Quantity::energy) reaction.name = reaction.stoichiometry[0].molecule;
      if (axis_) reaction.name += ' ' + std::string(2, "xyz"[reaction.axis]);
      if (spin_) reaction.name += reaction.is_triplet ? " triplet" : " singlet";
      if (!names.insert(reaction.name).second)
        row.place.fail("the name {} is given twice", in_quotes(reaction.name));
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
    std::optional<double> unit;  ///< Without one, the reference's.
  };

  /// Moves the units of a row under the header up into it.
  void take_units_row() {
    if (table_.rows.empty() || !unit_size(table_.rows[0][reference_], quantity_) ||
        std::ranges::any_of(table_.rows[0][reference_].substr(0, 2), is_digit)) {
      return;
    }
    for (std::size_t column = 0; std::string & heading : table_.header.cells) {
      std::string cell(table_.rows[0][column++]);
      std::erase_if(cell, [](char c) { return c == '(' || c == '['; });  // Ours must be the last.
      if (unit_size(cell, quantity_)) heading += " (" + cell + ")";
    }
    table_.rows.erase(table_.rows.begin());
  }

  /// Whatever its heading. Au and the like may be words of their own.
  [[nodiscard]] bool holds_units(std::size_t column) const {
    return std::ranges::any_of(table_.rows, [&](const TableRow& row) {
      const std::string text = lower(row[column]);
      return unit_size(text, quantity_) && !is_digit(text[0]) && text != "au" && text != "ha" &&
             text != "ea" && text != "d" && text != "cm";
    });
  }

  /// Whether it counts the rows, as pandas does in a column without a heading.
  [[nodiscard]] bool counts_rows(std::size_t column) const {
    return std::ranges::all_of(
        table_.rows, [&](const TableRow& row) { return parse_integer(row[column]).has_value(); });
  }

  void sort_out(std::size_t column) {
    const std::string_view heading = table_.header[column];
    const Line& place = table_.header.place;
    const bool has_numbers = std::ranges::any_of(table_.rows, [&](const TableRow& row) {
      return parse_cell_number(row[column]).has_value();
    });
    const ColumnKind kind =
        !has_numbers && holds_units(column) ? ColumnKind::unit : column_kind(heading);
    if (kind == ColumnKind::unit || kind == ColumnKind::weight) {
      std::optional<std::size_t>& own = kind == ColumnKind::unit ? unit_ : weight_;
      if (own) {
        place.fail("the columns {} and {} say the same; keep one", in_quotes(table_.header[*own]),
                   in_quotes(heading));
      }
      own = column;
    } else if (kind == ColumnKind::state) {
      warnings_.push_back(place.located(
          "the column {} is not applied; a molecule's charge and multiplicity stand in "
          "its comment in molecules.xyz",
          in_quotes(heading)));
    } else if (has_numbers && kind == ColumnKind::published) {
      add_published(column);
    } else if (has_numbers &&
               !((kind == ColumnKind::row_number || heading.empty()) && counts_rows(column))) {
      warnings_.push_back(place.located(
          "column {}, {}, is not used; weights need the heading 'weight', and published "
          "results a method's name",
          column + 1, in_quotes(heading)));
    }
  }

  void add_published(std::size_t column) {
    const std::string_view heading = table_.header[column];
    const auto [name, own] = method_and_unit(heading, quantity_);
    if (std::ranges::count(published_, name, &Published::name) > 0)
      table_.header.place.fail("the column {} is given twice", in_quotes(name));
    published_.push_back({column, name, own});
    // A gap, such as "n/a", has no digit.
    const auto lost = std::ranges::find_if(table_.rows, [&](const TableRow& row) {
      return std::ranges::any_of(row[column], is_digit) && !parse_cell_number(row[column]);
    });
    if (lost == table_.rows.end()) return;
    warnings_.push_back(lost->place.located("{} in the column {} is no number, and is left out",
                                            in_quotes((*lost)[column]), in_quotes(name)));
  }

  /// Nothing if the rows give theirs and the header does not.
  [[nodiscard]] std::optional<double> reference_unit() const {
    const std::string_view heading = table_.header[reference_];
    if (const auto size = unit_size(heading, quantity_)) return size;
    if (says_more_than_reference(heading)) {
      table_.header.place.fail(
          "the heading {} names no unit that is known; write 'reference (UNIT)' with {}",
          in_quotes(heading), known_units(quantity_));
    }
    const auto has_unit = [&](const TableRow& row) { return unit_ && !row[*unit_].empty(); };
    if (std::ranges::any_of(table_.rows, has_unit)) return std::nullopt;
    for (const TableRow& title : table_.titles) {
      for (const std::string& cell : title.cells) {
        const std::string text = lower(cell);
        for (const std::string_view word : split(text, " \t\n()[]/,;:*")) {
          // Au is gold, and the other two are words of their own.
          if (word == "au" || word == "ha" || word == "ea") continue;
          if (unit_size(word, quantity_).value_or(1) == 1) continue;
          title.place.fail(
              "the title speaks of {}, but the header names no unit; write it there, as in '{}'",
              in_quotes(word),
              quantity_ == Quantity::energy ? "reference (kJ/mol)" : "reference (au)");
        }
      }
    }
    return 1;
  }

  [[nodiscard]] double unit_of(const TableRow& row) const {
    const std::string_view cell = unit_ ? row[*unit_] : "";
    const auto own = cell.empty() ? header_unit_ : unit_size(cell, quantity_);
    if (!own)
      row.place.fail("the unit {} is not known; write {}", in_quotes(cell), known_units(quantity_));
    if (header_unit_.value_or(*own) != *own) {
      row.place.fail("the unit {} is not that of the heading {}; keep one of them", in_quotes(cell),
                     in_quotes(table_.header[reference_]));
    }
    return *own;
  }

  [[nodiscard]] Reaction read(const TableRow& row) const {
    if (row.cells.size() > table_.header.cells.size()) {
      row.place.fail(
          "the row has {} cells, and the header {}; a cell that holds the separator needs quotes",
          row.cells.size(), table_.header.cells.size());
    }
    const auto number = [&](std::size_t column, const char* what) {
      const std::optional<double> value = parse_cell_number(row[column]);
      if (!value) row.place.fail("the {} {} is no number", what, in_quotes(row[column]));
      return *value;
    };
    const double unit = unit_of(row);
    Reaction reaction{text_cell(row[name_]), unit * number(reference_, "reference")};
    reaction.stoichiometry = quantity_ == Quantity::energy
                                 ? read_stoichiometry(row.place, row[stoichiometry_.value_or(0)])
                                 : std::vector{Reactant{1, reaction.name}};
    if (axis_) reaction.axis = read_axis(row.place, row[*axis_]);
    if (spin_) reaction.is_triplet = names_triplet(row.place, row[*spin_]);
    if (weight_ && !row[*weight_].empty()) reaction.weight = number(*weight_, "weight");
    for (const Published& column : published_) {
      if (const auto value = parse_cell_number(row[column.column])) {
        reaction.published[column.name] = column.unit.value_or(unit) * *value;
      }
    }
    return reaction;
  }

  Table table_;
  Quantity quantity_;
  std::size_t name_;
  std::size_t reference_;
  std::optional<std::size_t> stoichiometry_;
  std::optional<std::size_t> axis_;
  std::optional<std::size_t> spin_;
  std::optional<std::size_t> weight_;
  std::optional<std::size_t> unit_;
  std::optional<double> header_unit_;
  std::vector<Published> published_;
  std::vector<std::string> warnings_;
};

}  // namespace

void read_set_table(std::string_view text, std::string_view name, BenchmarkSet& set) {
  std::optional<Table> table = parse_table(
      text, name, [](const TableRow& row) { return name_column(row) && reference_column(row); });
  if (!table) {
    throw InputError("{} has no header row, such as 'name,reference{}'", name,
                     set.quantity == Quantity::energy ? ",stoichiometry" : "");
  }
  SetTable(std::move(*table), set.quantity).add_to(set);
}

}  // namespace oepdh::detail
