#include "oepdh/job/detail/fit/free_parameters.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "oepdh/job/detail/fit/constraints.hpp"
#include "oepdh/job/detail/records/recipe_json.hpp"
#include "oepdh/job/detail/store/digests.hpp"
#include "oepdh/recipe/detail/recipe_error.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/suggest.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh::detail {
namespace {

/// No recipe holds these numbers, so they show where a key leads. An option may refuse some.
constexpr std::array tracers{0.371928465, 3.71928465, 37.1928465, 0.00371928465, -0.371928465};

std::string assignment(const std::string& key, double value) {
  return fmt::format("{}={}", key, value);
}

/// Every number of a recipe by its place, with the parameters before what follows from them.
Json numbers_of(const Assembly& assembly) {
  Json json = recipe_json(assembly);
  Json ordered{{"parameters", json.at("parameters")}};
  if (json.contains("orbitals")) ordered["orbital parameters"] = json["orbitals"]["parameters"];
  ordered.update(json);
  return ordered.flatten();
}

/// A bare name that is no parameter may be an option of the dispersion.
std::string key_of(const std::string& name, const Assembly& assembly) {
  const auto& dispersion = assembly.resolved.dispersion;
  const bool is_option = dispersion && dispersion->options.contains(name) &&
                         !assembly.source.parameters.contains(name);
  return is_option ? "dispersion." + name : name;
}

FreeParameter find_parameter(const std::string& name, const Job& job,
                             const RecipeList& recipe_list) {
  const Assembly original = recipe_list.assemble({});
  FreeParameter parameter{name, key_of(name, original)};
  const auto refusal = [&](std::string_view reason) {
    return InputError("--free {}: {}", in_quotes(name), reason);
  };
  std::optional<Assembly> traced;
  std::vector<std::string> reasons;
  while (!traced) {
    if (reasons.size() == tracers.size()) throw refusal(reasons.front());
    try {
      traced = recipe_list.assemble({}, assignment(parameter.key, tracers.at(reasons.size())));
    } catch (const RecipeError& error) {
      reasons.emplace_back(is_override(error.origin) ? error.reason : error.what());
    } catch (const InputError& error) {
      reasons.emplace_back(error.what());
    }
  }
  const double tracer = tracers.at(reasons.size());
  const Json before = numbers_of(original);
  const Json after = numbers_of(*traced);
  const auto place = std::find(after.begin(), after.end(), tracer);
  if (place == after.end() || !before.value(place.key(), Json()).is_number()) {
    throw InputError(
        "--free {}: the recipe has no number there; give it a start with "
        "--set {}=NUMBER",
        in_quotes(name), parameter.key);
  }
  parameter.start = before.at(place.key());
  const auto& catalogue = recipe_list.pipeline().catalogue;
  parameter.electronic =
      method_digest(*traced, job, catalogue) != method_digest(original, job, catalogue);
  return parameter;
}

}  // namespace

FreeParameters::FreeParameters(const Job& job, const RecipeList& recipe_list)
    : recipe_list_(recipe_list), ridge_(job.fit.ridge) {
  for (const std::string& name : job.fit.free) {
    const FreeParameter& added = all_.emplace_back(find_parameter(name, job, recipe_list));
    if (std::ranges::count(all_, added.key, &FreeParameter::key) > 1) {
      throw InputError("--free names " + in_quotes(name) + " twice");
    }
  }
  for (const auto& item : job.fit.bounds) {
    const auto found = std::ranges::find_if(
        all_, [&](auto& one) { return one.name == item.first || one.key == item.first; });
    if (found == all_.end()) {
      throw InputError("--bound: " + unknown_name("free parameter", item.first, job.fit.free));
    }
    found->bounds = item.second;
    if (item.second.lower < item.second.upper) continue;
    throw InputError("--bound {}: the lower bound must be under the upper; --set fixes a value",
                     item.first);
  }
  for (FreeParameter& parameter : all_) {
    parameter.start = std::clamp(parameter.start, parameter.bounds.lower, parameter.bounds.upper);
    // A power of two, so that a value comes back from a point to the last digit.
    parameter.scale = std::exp2(std::floor(std::log2(std::max(1.0, std::abs(parameter.start)))));
  }
  constrained_ =
      eliminate_by_constraints(job.fit.constraints, recipe_list.assemble({}).source, all_);
  static_cast<void>(recipe_list.assemble(variant(start())));
}

FreeParameters FreeParameters::subset(const std::vector<Index>& chosen) const {
  FreeParameters fewer = *this;
  fewer.all_.clear();
  for (Index k = 0; const FreeParameter& parameter : all_) {
    if (std::ranges::count(chosen, k++) > 0) {
      fewer.all_.push_back(parameter);
    } else {
      fewer.held_.push_back(assignment(parameter.key, parameter.start));
    }
  }
  return fewer;
}

Vector FreeParameters::penalties(const Vector& point) const {
  return ridge_ == 0 ? Vector() : Vector(std::sqrt(ridge_) * (point - start()));
}

Vector FreeParameters::start() const {
  Vector point(all_.size());
  for (Index k = 0; k < point.size(); ++k) point[k] = all_[k].start / all_[k].scale;
  return point;
}

Box FreeParameters::box() const {
  Box box{start(), start()};
  for (Index k = 0; k < box.lower.size(); ++k) {
    box.lower[k] = all_[k].bounds.lower / all_[k].scale;
    box.upper[k] = all_[k].bounds.upper / all_[k].scale;
  }
  return box;
}

double FreeParameters::value(const Vector& point, Index k) const {
  return point[k] * all_[k].scale;
}

Vector FreeParameters::rounded(Vector point) const {
  for (Index k = 0; k < point.size(); ++k) {
    const double number = std::round(value(point, k) * 1e6) / 1e6 + 0.0;  // Never −0.
    point[k] = std::clamp(number, all_[k].bounds.lower, all_[k].bounds.upper) / all_[k].scale;
  }
  return point;
}

Variant FreeParameters::variant(const Vector& point) const {
  Variant variant;
  for (Index k = 0; k < point.size(); ++k) {
    variant.overrides.push_back(assignment(all_[k].key, value(point, k)));
  }
  // A parameter that was an expression must be a number before another is defined by it.
  for (const auto* more : {&held_, &constrained_})
    std::ranges::copy(*more, std::back_inserter(variant.overrides));
  return variant;
}

std::optional<Assembly> FreeParameters::assemble(const Vector& point) const {
  try {
    return recipe_list_.assemble(variant(point));
  } catch (const InputError&) {
    return std::nullopt;
  }
}

std::pair<double, std::string> FreeParameters::neighbour(const Vector& point, Index k) const {
  const Vector forward = point + numerics.fit.neighbour_step * Vector::Unit(point.size(), k);
  const double step =
      assemble(forward) ? numerics.fit.neighbour_step : -numerics.fit.neighbour_step;
  return {step, assignment(all_[k].key, value(point, k) + step * all_[k].scale)};
}

}  // namespace oepdh::detail
