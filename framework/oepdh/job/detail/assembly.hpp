#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "oepdh/pipeline/detail/options.hpp"
#include "oepdh/pipeline/model.hpp"
#include "oepdh/recipe/recipe.hpp"

namespace oepdh::detail {

/// A recipe, and what a Pipeline made of it.
struct Assembly {
  Recipe source;
  Recipe resolved;  ///< Every option, as a plain value.
  Model model{};
  std::optional<OepModel> oep{};  ///< Even when no term is local.
};

/// A Pipeline type, erased so that jobs and the command line are compiled once.
struct ErasedPipeline {
  std::vector<PolicyInfo> catalogue;
  std::function<Assembly(const Recipe&)> assemble;
  std::string recipe;  ///< The built-in one as TOML, or empty.
};

}  // namespace oepdh::detail
