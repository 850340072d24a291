#include "oepdh/recipe/recipe.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "oepdh/recipe/detail/keys.hpp"
#include "oepdh/recipe/detail/loader.hpp"
#include "oepdh/recipe/detail/parameters.hpp"
#include "oepdh/support/detail/data_folders.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh {
namespace {

/// `prefix` is empty, or "orbitals." for the recipe of the orbitals.
void check_weights(const Recipe& recipe, const std::string& place, const std::string& prefix) {
  if (recipe.exchange.empty() && recipe.correlation.empty()) {
    throw InputError(place + (prefix.empty() ? ": the recipe has no term: add [[exchange]] or "
                                               "[[correlation]], or extend another recipe"
                                             : ": [orbitals] needs a 'recipe'"));
  }
  const detail::Parameters parameters(recipe);
  for (const detail::TermsKey& key : detail::terms_keys) {
    for (std::size_t index = 0; const TermChoice& term : recipe.*key.member) {
      static_cast<void>(
          parameters.number(term.weight, fmt::format("{}{}.{}.weight", prefix, key.name, index++)));
    }
  }
}

}  // namespace

Recipe with_overrides(Recipe recipe, const std::vector<std::string>& overrides) {
  // Another recipe for the orbitals comes first, so that the order on a command line does not
  // matter.
  std::vector<std::string> ordered = overrides;
  std::stable_partition(ordered.begin(), ordered.end(), [](const std::string& text) {
    const std::string key =
        detail::lower(detail::trim(std::string_view(text).substr(0, text.find('='))));
    return key == "orbitals" || key == "orbitals.recipe";
  });
  detail::RecipeFinder finder;
  for (const std::string& text : ordered) finder.apply(recipe, detail::parse_override(text));
  const std::string place = recipe.files.empty() ? recipe.name : recipe.files.back();
  check_weights(recipe, place, "");
  if (recipe.orbitals) check_weights(*recipe.orbitals, place, "orbitals.");
  if (recipe.dispersion && recipe.dispersion->kind.empty()) {
    throw InputError(recipe.dispersion->origin +
                     ": the recipe has no dispersion; set dispersion.kind too");
  }
  return recipe;
}

Recipe load_recipe(const std::string& name_or_file, const std::vector<std::string>& overrides) {
  return with_overrides(detail::RecipeFinder().load(name_or_file, ""), overrides);
}

Recipe parse_recipe(std::string_view toml, const std::string& name) {
  return with_overrides(detail::RecipeFinder().flatten(detail::parse_document(toml, name)), {});
}

std::vector<std::string> recipe_names() {
  std::set<std::string> names;
  for (const std::string& folder : detail::all_recipe_folders()) {
    for (const std::string& stem : detail::file_stems(folder, ".toml")) names.insert(stem);
  }
  return {names.begin(), names.end()};
}

std::vector<std::string> recipe_forms(const std::string& name) {
  std::vector<std::string> forms;
  const std::string local = name.starts_with("oep") ? name : "oep-" + name;
  for (const std::string& form : {local, local + "-sc"}) {
    try {
      load_recipe(form);
    } catch (const InputError&) {
      break;
    }
    if (form != name) forms.push_back(form);
  }
  return forms;
}

}  // namespace oepdh
