#include "oepdh/app/detail/request_keywords.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "oepdh/app/detail/flags.hpp"
#include "oepdh/recipe/detail/parameters.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

Recipe named_recipe(const Arguments& arguments) {
  try {
    return load_recipe(arguments.text("recipe"));
  } catch (const InputError&) {
    return {};  // The job says what is wrong, unless a keyword mends it.
  }
}

}  // namespace

Arguments with_request(Arguments arguments, const AtomicInput& request, const Recipe* recipe) {
  static const auto options = split(
      "uncontract unrestricted ip-ea relaxed tamm-dancoff break-symmetry gradient frequencies "
      "plain adiabatic-connection polarizability populations "
      "temperature pressure quasiparticles set accuracy field density-fit memory max-iterations "
      "excitations solvent "
      "excited-spin stability "
      "damping level-shift density-tolerance residual-tolerance");
  if (!request.method.empty()) arguments.add_default("recipe", request.method);
  if (!request.basis.empty()) arguments.add_default("basis", request.basis);
  if (request.wants_gradient || request.wants_hessian) arguments.add_default("gradient", "");
  if (request.wants_hessian) arguments.add_default("frequencies", "");
  const Recipe own = recipe ? *recipe : named_recipe(arguments);
  std::vector<std::string> field;
  // Each default goes before the ones that are there, so the last is added first.
  for (auto item = request.keywords.rbegin(); item != request.keywords.rend(); ++item) {
    const auto& [key, value] = *item;
    if (has_parameter(own, key)) {
      arguments.add_default("set", fmt::format("{}={}", key, value));
      continue;
    }
    std::string flag = lower(key.substr(key.starts_with("--") ? 2 : 0));
    std::ranges::replace(flag, '_', '-');
    const bool is_boolean = value == "true" || value == "false";
    const bool is_option = std::ranges::count(options, flag) > 0;
    if ((is_option && find_flag(flag, "run")->value.empty()) ||
        (flag == "density-fit" && is_boolean)) {
      if (!is_boolean) throw InputError("the keyword '{}' must be true or false", key);
      if (value == "true") arguments.add_default(flag, "");
    } else if (flag == "field") {
      field.insert(field.begin(), value);
    } else if (is_option) {
      arguments.add_default(flag, value);
    } else {
      arguments.add_default(
          "set", fmt::format("{}={}", key.substr(flag.starts_with("set.") ? 4 : 0), value));
    }
  }
  if (!field.empty()) arguments.add_default("field", fmt::format("{}", fmt::join(field, ",")));
  return arguments;
}

}  // namespace oepdh::detail
