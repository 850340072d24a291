#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace oepdh::detail {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

std::string_view trim(std::string_view text);
/// Changes ASCII letters only.
std::string lower(std::string_view text);
/// The runs between separators; none is empty.
std::vector<std::string_view> split(std::string_view text, std::string_view separators = " \t");

/// With a hyphen for each typographic minus or dash, as papers and web pages have them.
std::string with_plain_minus(std::string_view text);

/// A finite number that fills the text, with E or Fortran's D before an exponent.
std::optional<double> parse_real(std::string_view text);
std::optional<int> parse_integer(std::string_view text);
/// 2 for 2.0, and nothing for 2.5.
std::optional<int> whole_number(double value);

/// Valid UTF-8 with a space for each control character, for a title in a line-based format.
std::string single_line(std::string_view text);
/// single_line(), with "..." for what lies past `bytes`.
std::string shortened(std::string_view text, std::size_t bytes);
/// In single quotes and cut to a readable length, for a message.
std::string in_quotes(std::string_view text);

}  // namespace oepdh::detail
