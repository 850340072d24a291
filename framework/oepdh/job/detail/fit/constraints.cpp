#include "oepdh/job/detail/fit/constraints.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "oepdh/recipe/detail/parameters.hpp"
#include "oepdh/recipe/detail/recipe_error.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

/// The left side less the right, as constant + slopes · values.
struct LinearForm {
  double constant = 0;
  Vector slopes;
};

LinearForm linear_form(const std::string& equation, Recipe recipe,
                       const std::vector<FreeParameter>& free) {
  const std::size_t sign = equation.find('=');
  if (std::ranges::count(equation, '=') != 1 || equation.find_first_of("<>") != equation.npos)
    throw InputError("expected one equation, such as a+b=1; --bound sets limits");
  const RecipeEntry difference{
      fmt::format("({}) - ({})", equation.substr(0, sign), equation.substr(sign + 1))};
  const auto at = [&](const Vector& values) {
    for (Index k = 0; const FreeParameter& parameter : free) {
      const auto entry = recipe.parameters.find(parameter.key);
      if (entry != recipe.parameters.end()) entry->second.value = values[k];
      ++k;
    }
    return Parameters(recipe).number(difference, "its sides");
  };
  // Other parameters of the recipe need have no value far from the start.
  constexpr double step = 1.0 / 64;
  Vector start(free.size());
  std::ranges::transform(free, start.begin(), &FreeParameter::start);
  LinearForm form{0, start};
  for (Index k = 0; k < start.size(); ++k)
    form.slopes[k] = (at(start + step * Vector::Unit(start.size(), k)) - at(start)) / step;
  form.constant = at(start) - form.slopes.dot(start);
  const Vector other = start + step * Vector::LinSpaced(start.size(), 0.3, 0.7);
  if (std::abs(at(other) - form.constant - form.slopes.dot(other)) >
      1e-11 * (1 + form.slopes.norm()))
    throw InputError("it is not linear; define one parameter by the others with --set instead");
  return form;
}

std::string eliminate_one(const std::string& equation, Recipe& recipe,
                          std::vector<FreeParameter>& free) {
  const LinearForm form = linear_form(equation, recipe, free);
  const auto takes_part = [&](Index k) { return std::abs(form.slopes[k]) > 1e-10; };
  const auto can_follow = [&](Index k) {
    return takes_part(k) && std::isinf(free[k].bounds.lower) && std::isinf(free[k].bounds.upper);
  };
  Index pivot = std::ssize(free) - 1;
  while (pivot >= 0 && !can_follow(pivot)) --pivot;
  if (pivot < 0) throw InputError("it holds no parameter that is still free and has no --bound");
  // Rounding the differences gives back the digits that were typed.
  const auto share = [&](double part) {
    return std::round(-part / form.slopes[pivot] * 1e11) / 1e11 + 0.0;
  };
  std::string expression = fmt::to_string(share(form.constant));
  for (Index k = 0; k < form.slopes.size(); ++k) {
    if (k == pivot || !takes_part(k)) continue;
    const double factor = share(form.slopes[k]);
    expression += fmt::format(" {} {}{}", factor < 0 ? '-' : '+',
                              std::abs(factor) == 1 ? "" : fmt::format("{} * ", std::abs(factor)),
                              free[k].key);
    free[k].electronic |= free[pivot].electronic;
  }
  const std::string name = free[pivot].key;
  recipe.parameters.at(name).value = expression;
  free.erase(free.begin() + pivot);
  if (free.empty()) throw InputError("it leaves nothing to fit");
  return fmt::format("{}=\"{}\"", name, expression);
}

}  // namespace

std::vector<std::string> eliminate_by_constraints(const std::vector<std::string>& equations,
                                                  Recipe recipe, std::vector<FreeParameter>& free) {
  std::vector<std::string> overrides;
  for (const std::string& equation : equations) {
    try {
      overrides.push_back(eliminate_one(equation, recipe, free));
    } catch (const RecipeError& error) {
      throw InputError("--constraint {}: {}", in_quotes(equation), error.reason);
    } catch (const InputError& error) {
      throw InputError("--constraint {}: {}", in_quotes(equation), error.what());
    }
  }
  return overrides;
}

}  // namespace oepdh::detail
