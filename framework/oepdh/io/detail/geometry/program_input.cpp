#include "oepdh/io/detail/geometry/program_input.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/limits.hpp"

namespace oepdh::detail {

void PlainRows::add(Line row, const Words& fields, std::optional<double> mass) {
  if (rows_.size() > 4 * limits::atoms) refuse_too_many_atoms(row);
  std::string& text = texts_.emplace_back(fmt::format("{}", fmt::join(fields, " ")));
  if (mass) text.insert(fields.front().size(), fmt::format("@{}", *mass));
  row.text = text;
  if (!text.empty()) rows_.push_back(row);
}

std::string without_brackets(std::string_view row) {
  const auto open = row.find('(');
  const auto close = row.find(')', open);
  if (close == std::string_view::npos) return std::string(row);
  return std::string(row.substr(0, open)).append(row.substr(close + 1));
}

bool has_keyword(const Line& line, std::initializer_list<std::string_view> keywords) {
  const std::string text = lower(line.text);
  const Words words = split(text, " \t,=()[]{}/#!:'\"");
  return std::ranges::find_first_of(words, keywords) != words.end();
}

std::string method_note(const Line& line, const char* program) {
  return line.located(
      "only the molecule is read of this {} input, not its method, "
      "basis or other settings; --recipe and --basis choose ours",
      program);
}

void refuse_point_charges(const Line& line) {
  line.fail(
      "point charges and embedding potentials are not supported; remove them to run the "
      "molecule alone");
}

}  // namespace oepdh::detail
