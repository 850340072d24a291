#pragma once

#include <optional>
#include <string>

#include "oepdh/recipe/detail/loader.hpp"

namespace oepdh::detail {

/// The recipe of a name such as "B3LYP-D3(BJ)", by the tables in rules/dispersion. Nothing for a
/// name without such an ending, or of an unknown functional. Throws InputError where the functional
/// is known, and the whole has no meaning or more than one.
std::optional<Recipe> dispersion_form(RecipeFinder& finder, const std::string& name,
                                      const RecipePlace& place);

}  // namespace oepdh::detail
