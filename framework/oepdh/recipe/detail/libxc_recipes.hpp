#pragma once

#include <optional>
#include <string>

#include "oepdh/recipe/recipe.hpp"

namespace oepdh::detail {

/// The recipe of a libxc name, of a usual name for one such as "M06-2X", or of several parted by
/// commas. Nothing for any other text. Throws InputError for a functional that we cannot use.
std::optional<Recipe> libxc_recipe(const std::string& name);

}  // namespace oepdh::detail
