#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "oepdh/support/matrix.hpp"

namespace oepdh {

/// One `x y z` in bohr a row, from a file or "-". Commas or semicolons may part the columns, `#`
/// starts a comment, and a header row may name the columns. Throws InputError with the line.
Points load_points(const std::string& path);

/// The same from a file's UTF-8 text. `name` is for messages.
Points parse_points(std::string_view text, std::string_view name);

namespace detail {
/// The same, with a warning for each line that may mean something else than is read.
Points read_points(std::string_view text, std::string_view name,
                   std::vector<std::string>& warnings);
}  // namespace detail

}  // namespace oepdh
