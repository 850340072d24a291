#pragma once

#include <string>
#include <string_view>

#include "oepdh/job/execute.hpp"

namespace oepdh {

/// The whole command line of `oepdh` for these policies. Returns the exit status.
int run_command_line(int argc, const char* const* argv, const Policies& policies);

/// The same for the policies of the Pipeline type P. `recipe`, as TOML text, replaces the default
/// recipe.
template <class P>
int run_app(int argc, const char* const* argv, std::string_view recipe = {}) {
  return run_command_line(argc, argv, Policies::of(P{}, std::string(recipe)));
}

/// The same with an assembly written in C++ as the default recipe.
template <class... Slots>
int run_app(int argc, const char* const* argv, const Pipeline<Slots...>& assembly) {
  return run_command_line(argc, argv, Policies::of(assembly, format_recipe(assembly.to_recipe())));
}

}  // namespace oepdh
