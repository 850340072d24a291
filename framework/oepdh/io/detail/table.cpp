#include "oepdh/io/detail/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/limits.hpp"

namespace oepdh::detail {
namespace {

constexpr int most_title_rows = 50;

/// The records of RFC 4180, in which a quoted cell may hold separators and line ends.
class Records {
 public:
  Records(std::string_view text, std::string_view file, char separator)
      : rest_(text), file_(file), ends_{separator, '\n'} {}

  /// The next that is not empty.
  std::optional<TableRow> next() {
    while (!rest_.empty()) {
      TableRow row{{{}, file_, line_}, {}};
      for (bool more = true; more;) {
        if (row.cells.size() > limits::line_length) row.place.fail("the row has too many cells");
        row.cells.emplace_back(trim(cell()));
        more = rest_.starts_with(ends_.front());
        take(1);
      }
      while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
      if (!row.cells.empty()) return row;
    }
    return std::nullopt;
  }

 private:
  std::string_view take(std::size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(taken.size());
    line_ += static_cast<int>(std::ranges::count(taken, '\n'));
    return taken;
  }

  std::string cell() {
    std::string text;
    take(rest_.find_first_not_of(' '));
    for (bool first = true; rest_.starts_with('"'); first = false) {
      const std::size_t close = rest_.find('"', 1);
      if (close == std::string_view::npos) break;
      if (!first) text += '"';
      text += take(close + 1).substr(1, close - 1);
    }
    return text.append(take(rest_.find_first_of(ends_)));
  }

  std::string_view rest_;
  std::string_view file_;
  std::string ends_;
  int line_ = 1;
};

/// The c of a first line "sep=c", which may stand in quotes.
std::optional<char> declared_separator(std::string_view text) {
  if (text.starts_with('"')) text.remove_prefix(1);
  if (text.size() < 5 || lower(text.substr(0, 4)) != "sep=") return std::nullopt;
  return text[4];
}

/// The last point or comma of a number, or 0.
char decimal_mark(std::string_view cell) {
  const std::size_t at = cell.find_last_of(".,");
  return at == std::string_view::npos ? '\0' : cell[at];
}

/// Whether it is a number such as 81,486 or -1.250.
bool may_be_thousands(std::string_view cell) {
  const std::size_t first = cell.find_first_of("0123456789");
  const std::size_t mark = cell.find_first_of(".,");
  return parse_cell_number(cell) && mark != std::string_view::npos && first < mark &&
         mark - first <= 3 && cell[first] != '0' && cell.size() == mark + 4 &&
         std::ranges::all_of(cell.substr(mark + 1), is_digit);
}

void require_one_decimal_mark(const Table& table, std::size_t column) {
  const TableRow* first = nullptr;
  for (const TableRow& row : table.rows) {
    if (decimal_mark(row[column]) == '\0' || !parse_cell_number(row[column])) continue;
    if (!first) first = &row;
    if (decimal_mark(row[column]) == decimal_mark((*first)[column])) continue;
    row.place.fail(
        "{} has another decimal mark than {} in line {}; use one for the whole column, and no "
        "mark between thousands",
        in_quotes(row[column]), in_quotes((*first)[column]), first->place.number);
  }
}

}  // namespace

std::optional<Table> parse_table(std::string_view text, std::string_view name,
                                 const std::function<bool(const TableRow&)>& is_header) {
  const std::optional<char> declared = declared_separator(text);
  for (const char separator : declared ? std::string(1, *declared) : ",;\t") {
    Records records(text, name, separator);
    if (declared) records.next();
    Table table;
    table.separator = separator;
    std::optional<TableRow> row = records.next();
    for (; row && !is_header(*row); row = records.next()) {
      if (table.titles.size() == most_title_rows) break;
      table.titles.push_back(*row);
    }
    if (!row || !is_header(*row)) continue;
    table.header = *row;
    while ((row = records.next())) table.rows.push_back(std::move(*row));
    return table;
  }
  return std::nullopt;
}

std::optional<double> parse_cell_number(std::string_view cell) {
  std::string text = with_plain_minus(cell);
  if (text.starts_with('\'')) text.erase(0, 1);
  const char mark = decimal_mark(text);
  const char group = mark == ',' ? '.' : ',';
  for (std::size_t at = text.find(group); at != std::string::npos; at = text.find(group)) {
    if (at == 0 || text.find_first_of(".,", at + 1) != at + 4) return std::nullopt;
    text.erase(at, 1);
  }
  std::ranges::replace(text, ',', '.');
  return parse_real(text);
}

std::optional<std::string> check_decimal_marks(const Table& table,
                                               const std::vector<std::size_t>& columns) {
  std::set<char> sure;
  for (const std::size_t column : columns) {
    require_one_decimal_mark(table, column);
    for (const TableRow& row : table.rows) {
      if (parse_cell_number(row[column]) && !may_be_thousands(row[column]))
        sure.insert(decimal_mark(row[column]));
    }
  }
  const bool by_semicolons = table.separator == ';';
  for (const TableRow& row : table.rows) {
    for (const std::size_t column : columns) {
      const char mark = decimal_mark(row[column]);
      const char other = mark == ',' ? '.' : ',';
      if (!may_be_thousands(row[column]) || (sure.contains(mark) && !sure.contains(other)))
        continue;
      // Only those who write decimal commas part thousands by points.
      if (mark == '.' && (sure.contains('.') || (!by_semicolons && !sure.contains(',')))) continue;
      const std::string doubt = fmt::format(
          "the mark in {} may be a decimal one or stand between thousands; write thousands without "
          "a mark, and decimals with a fourth digit",
          in_quotes(row[column]));
      if (!by_semicolons || sure.contains(other)) row.place.fail(doubt);
      return row.place.located(doubt + ". It is read as a decimal one");
    }
  }
  return std::nullopt;
}

}  // namespace oepdh::detail
