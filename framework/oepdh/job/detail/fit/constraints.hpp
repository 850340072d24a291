#pragma once

#include "oepdh/job/detail/fit/free_parameters.hpp"

namespace oepdh::detail {

/// Solves each linear equation for the last parameter in it that is free and unbounded, and takes
/// that out of `free`. Gives the overrides that make those expressions of the rest, so that the
/// equations hold exactly, also in the fitted recipe.
std::vector<std::string> eliminate_by_constraints(const std::vector<std::string>& equations,
                                                  Recipe recipe, std::vector<FreeParameter>& free);

}  // namespace oepdh::detail
