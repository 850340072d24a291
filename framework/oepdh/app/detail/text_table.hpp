#pragma once

#include <string>
#include <vector>

namespace oepdh::detail {

using TextRow = std::vector<std::string>;

/// Columns flush right, but for the first `left` ones. A row may be short, or empty.
std::string format_table(const std::vector<TextRow>& rows, std::size_t left = 0);

}  // namespace oepdh::detail
