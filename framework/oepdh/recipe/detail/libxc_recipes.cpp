#include "oepdh/recipe/detail/libxc_recipes.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "oepdh/grid/libxc.hpp"
#include "oepdh/recipe/detail/usual_names.hpp"
#include "oepdh/support/detail/strings.hpp"

namespace oepdh::detail {
namespace {

/// A smaller weight of exact exchange is what rounding leaves of 0.
constexpr double least_exact_weight = 1e-12;

/// The libxc names that a usual name stands for; none if it is not known.
std::vector<std::string> usual_name_parts(const std::string& name) {
  const std::string key = squeezed(name);
  const Document aliases = rules_file("aliases.toml");
  if (const toml::node* alias = aliases.find(key)) {
    return std::get<std::vector<std::string>>(aliases.as_entry(*alias, key).value);
  }
  const std::vector<std::string> all = libxc_names();
  const auto find = [&](const std::string& prefix) {
    const auto found = std::ranges::find_if(all, [&](const std::string& own) {
      return own.starts_with(prefix) && squeezed(own.substr(prefix.size())) == key;
    });
    return found == all.end() ? std::string() : *found;
  };
  for (const std::string rung : {"gga", "mgga", "lda"}) {
    for (const std::string& whole : {find("hyb_" + rung + "_xc_"), find(rung + "_xc_")}) {
      if (!whole.empty()) return {whole};
    }
    const std::string correlation = find(rung + "_c_");
    for (const std::string& exchange : {find("hyb_" + rung + "_x_"), find(rung + "_x_")}) {
      if (!exchange.empty() && !correlation.empty()) return {exchange, correlation};
    }
  }
  return {};
}

/// The terms that rules/libxc.toml gives for each role.
class LibxcTerms {
 public:
  LibxcTerms() { merge(models_, rules_file("libxc.toml"), {}); }

  void add(const LibxcMakeup& makeup, Recipe& recipe) const {
    add_exact(makeup, recipe);
    const auto semilocal = [&](TermChoice term) {
      term.policy.origin = makeup.name;
      term.policy.options.at("functional").value = makeup.name;
      term.policy.options.at("hybrid_part").value = makeup.is_composite();
      return term;
    };
    if (makeup.has_exchange) recipe.exchange.push_back(semilocal(models_.exchange.at(3)));
    if (makeup.has_correlation) recipe.correlation.push_back(semilocal(models_.correlation.at(0)));
    if (makeup.nonlocal_b == 0) return;
    PolicyChoice& nonlocal = recipe.correlation.emplace_back(models_.correlation.at(1)).policy;
    nonlocal.options.at("b").value = makeup.nonlocal_b;
    nonlocal.options.at("c").value = makeup.nonlocal_c;
  }

 private:
  void add_exact(const LibxcMakeup& makeup, Recipe& recipe) const {
    enum Role { full_range, long_range, short_range };
    const auto add = [&](Role role, double weight) {
      if (std::abs(weight) < least_exact_weight) return;
      TermChoice& term = recipe.exchange.emplace_back(models_.exchange.at(role));
      term.weight.value = weight;
      if (role != full_range) term.policy.options.at("mu").value = makeup.mu;
    };
    if (std::abs(makeup.long_range) < least_exact_weight)
      return add(short_range, makeup.short_range);
    add(full_range, makeup.short_range);
    add(long_range, makeup.long_range - makeup.short_range);
  }

  Recipe models_;
};

}  // namespace

std::optional<Recipe> libxc_recipe(const std::string& name) {
  std::vector<std::string> parts;
  for (const std::string_view part : split(name, ", ")) parts.emplace_back(part);
  const bool is_usual_name = parts.size() == 1 && !libxc_makeup(parts[0]);
  if (is_usual_name) parts = usual_name_parts(name);
  if (parts.empty()) return std::nullopt;
  const LibxcTerms terms;
  Recipe recipe{.name = name};
  warn_if_ambiguous(recipe, name, name);
  for (const std::string& part : parts) {
    const std::optional<LibxcMakeup> makeup = libxc_makeup(part);
    if (!makeup) return std::nullopt;
    terms.add(*makeup, recipe);
    // libxc's own name promises no more than libxc has.
    if (is_usual_name && makeup->needs_dispersion) recipe.lacks_dispersion = name;
    recipe.description += (recipe.description.empty() ? "libxc's " : " with ") + makeup->name;
    if (recipe.citation.find(makeup->citation) != std::string::npos) continue;
    recipe.citation += (recipe.citation.empty() ? "" : "; ") + makeup->citation;
  }
  return recipe;
}

}  // namespace oepdh::detail
