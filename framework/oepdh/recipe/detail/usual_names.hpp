#pragma once

#include <string>

#include "oepdh/recipe/detail/document.hpp"

namespace oepdh::detail {

/// A file of configs/recipes/rules.
Document rules_file(const std::string& name);

/// Without what people type differently: "ωB97X-D3(BJ)" and "wb97x_d3bj" are the same.
std::string squeezed(const std::string& name);

/// Warns where `meaning`, for which the user typed `name`, is another functional in other programs.
void warn_if_ambiguous(Recipe& recipe, const std::string& name, const std::string& meaning);

}  // namespace oepdh::detail
