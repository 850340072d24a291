#include "oepdh/io/detail/lines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/limits.hpp"

namespace oepdh::detail {
namespace {

constexpr int most_empty_lines = 100'000;

std::string_view unquoted(std::string_view word) {
  const bool in_marks = word.size() >= 2 && word.front() == '"' && word.back() == '"';
  return in_marks ? word.substr(1, word.size() - 2) : word;
}

bool has_decimal_comma(std::string_view word) {
  const auto comma = word.find(',');
  if (comma == std::string_view::npos || comma + 1 == word.size()) return false;
  std::string with_point(word);
  with_point[comma] = '.';
  return parse_real(with_point).has_value();
}

/// These start like a comment, but stand for a missing number.
bool is_spreadsheet_error(std::string_view text) {
  if (!text.starts_with('#')) return false;
  constexpr std::array errors{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"};
  return std::ranges::any_of(errors, [&](const char* error) { return text.starts_with(error); });
}

}  // namespace

std::string Line::located(std::string_view message) const {
  if (number == 0) return fmt::format("{}: {}", file, message);
  return fmt::format("{}, line {}: {}", file, number, message);
}

void Line::fail(std::string_view message) const { throw InputError(located(message)); }

double Line::real(std::string_view word) const {
  if (const auto value = parse_real(word)) return *value;
  fail(in_quotes(word) + " is not a finite number" +
       (has_decimal_comma(word) ? "; write a decimal point for the comma" : ""));
}

int Line::integer(std::string_view word) const {
  if (const auto value = whole_number(real(word))) return *value;
  fail(in_quotes(word) + " is not a whole number of a usable size");
}

std::optional<Line> Lines::next_raw() {
  if (rest_.empty()) return std::nullopt;
  const std::size_t length = std::min(rest_.find('\n'), rest_.size());
  const Line line{trim(rest_.substr(0, length)), file_, ++number_};
  if (length > limits::line_length)
    line.fail("the line is past the limit of {} characters", limits::line_length);
  rest_.remove_prefix(std::min(length + 1, rest_.size()));
  return line;
}

std::optional<Line> Lines::next(std::string_view comment_marks) {
  const int start = number_;
  while (auto line = next_raw()) {
    if (number_ - start > most_empty_lines)
      line->fail("the empty lines in a row are past the limit of {}", most_empty_lines);
    const auto comment = std::min(line->text.find_first_of(comment_marks), line->text.size());
    if (is_spreadsheet_error(line->text.substr(comment))) {
      line->fail("a cell holds a spreadsheet's error: " + in_quotes(line->text));
    }
    line->text = trim(line->text.substr(0, comment));
    // Spreadsheets save an empty row as its separators.
    if (line->text.find_first_not_of(",; \t") != std::string_view::npos) return line;
  }
  return std::nullopt;
}

Words columns(std::string_view row) {
  Words fields;
  bool field_due = true;
  std::size_t word_end = 0;
  for (std::size_t at = 0; at < row.size();) {
    if (row[at] == ',' || row[at] == ';') {
      if (field_due) fields.emplace_back();
      field_due = true;
      ++at;
    } else if (row[at] == ' ' || row[at] == '\t') {
      ++at;
    } else {
      std::size_t end = std::min(row.find_first_of(" \t;,", at), row.size());
      if (at >= word_end) {
        word_end = std::min(row.find_first_of(" \t;", at), row.size());
        if (has_decimal_comma(unquoted(row.substr(at, word_end - at)))) end = word_end;
      }
      fields.push_back(unquoted(row.substr(at, end - at)));
      field_due = false;
      at = end;
    }
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

}  // namespace oepdh::detail
