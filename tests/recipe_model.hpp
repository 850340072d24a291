#pragma once

#include <string>
#include <vector>

#include "oepdh/oepdh.hpp"

namespace oepdh::test {

inline Model recipe_model(const std::string& recipe,
                          const std::vector<std::string>& overrides = {}) {
  return standard_policies().model(load_recipe(recipe, overrides));
}

}  // namespace oepdh::test
