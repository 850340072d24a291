#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace oepdh::detail {

/// A geometry's text with another value for one of its variables; nothing if it defines none of
/// that name.
std::optional<std::string> with_variable(std::string_view text, std::string_view name,
                                         std::string_view value);

}  // namespace oepdh::detail
