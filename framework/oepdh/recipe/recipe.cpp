#include "oepdh/recipe/recipe.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "oepdh/recipe/detail/keys.hpp"
#include "oepdh/recipe/detail/loader.hpp"
#include "oepdh/recipe/detail/parameters.hpp"
#include "oepdh/recipe/detail/recipe_error.hpp"
#include "oepdh/support/detail/data_folders.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh {
namespace {

/// `prefix` is empty, or "orbitals." for the recipe of the orbitals.
void check_weights(const Recipe& recipe, const std::string& place, const std::string& prefix) {
  const bool has_terms = !recipe.exchange.empty() || !recipe.correlation.empty();
  if (has_terms && !recipe.orbital_file.empty())
    throw InputError(place + ": [orbitals] takes a 'file' or terms, and not both");
  if (!has_terms && recipe.orbital_file.empty()) {
    throw InputError(place + (prefix.empty() ? ": the recipe has no term: add [[exchange]] or "
                                               "[[correlation]], or extend another recipe"
                                             : ": [orbitals] needs a 'recipe' or a 'file'"));
  }
  const detail::Parameters parameters(recipe);
  for (const detail::TermsKey& key : detail::terms_keys) {
    for (std::size_t index = 0; const TermChoice& term : recipe.*key.member) {
      static_cast<void>(
          parameters.number(term.weight, fmt::format("{}{}.{}.weight", prefix, key.name, index++)));
    }
  }
}

/// What makes a recipe one method and not another, as its numbers do not.
std::string kinds_and_words(const Recipe& recipe) {
  std::string text = (recipe.dispersion ? recipe.dispersion->kind : "") + '\n';
  const auto add_words = [&](const std::map<std::string, RecipeEntry>& options) {
    for (const auto& [name, entry] : options) {
      if (const auto* word = std::get_if<std::string>(&entry.value))
        text += fmt::format("{}={}\n", name, detail::lower(*word));
      const auto* table = std::get_if<std::map<std::string, Formula>>(&entry.value);
      if (!table || name != detail::let_key) continue;
      for (const auto& item : *table) {
        if (const auto* formula = std::get_if<std::string>(&item.second)) text += *formula + '\n';
      }
    }
  };
  if (recipe.optimize_orbitals) text += "optimized\n";
  add_words(recipe.energy);
  for (const detail::TermsKey& key : detail::terms_keys) {
    for (const TermChoice& term : recipe.*key.member) {
      text += term.policy.kind + '\n';
      add_words(term.policy.options);
    }
  }
  return recipe.orbitals ? text + kinds_and_words(*recipe.orbitals) : text;
}

/// A changed functional must not pass under the name and the citation of the one that it was.
void rename_if_changed(Recipe& recipe, const Recipe& before) {
  if (kinds_and_words(recipe) == kinds_and_words(before)) return;
  if (recipe.citation == before.citation) recipe.citation.clear();
  if (recipe.description == before.description) recipe.description.clear();
  if (recipe.name != before.name || !recipe.former_name.empty()) return;
  // A remark such as " (sc)" may be just what no longer holds.
  recipe.former_name = recipe.name;
  recipe.name = "modified " + recipe.name.substr(0, recipe.name.find(" ("));
}

void check_dispersion(const Recipe& recipe) {
  if (recipe.dispersion && recipe.dispersion->kind.empty()) {
    throw detail::RecipeError(recipe.dispersion->origin,
                              "the recipe has no dispersion; set dispersion.kind too");
  }
  if (recipe.lacks_dispersion.empty()) return;
  throw InputError(fmt::format(
      "{} includes a dispersion correction of a form that oepdh lacks, and libxc has only the "
      "rest. For that rest alone, add --set dispersion=none; or give it a [dispersion] of yours",
      detail::in_quotes(recipe.lacks_dispersion)));
}

}  // namespace

Recipe with_overrides(Recipe recipe, const std::vector<std::string>& overrides) {
  // Another recipe for the orbitals comes first, so that the order on a command line does not
  // matter.
  std::vector<std::string> ordered = overrides;
  std::stable_partition(ordered.begin(), ordered.end(), [](const std::string& text) {
    const std::string key =
        detail::lower(detail::trim(std::string_view(text).substr(0, text.find('='))));
    return key == "orbitals" || key == "orbitals.recipe" || key == "orbitals.file";
  });
  detail::RecipeFinder finder;
  const Recipe before = recipe;
  for (const std::string& text : ordered)
    finder.apply(recipe, detail::parse_override(text, recipe));
  rename_if_changed(recipe, before);
  if (recipe.orbitals && before.orbitals && recipe.orbitals->files == before.orbitals->files) {
    Recipe orbitals = *recipe.orbitals;
    rename_if_changed(orbitals, *before.orbitals);
    recipe.orbitals = std::make_shared<const Recipe>(std::move(orbitals));
  }
  const std::string place = recipe.files.empty() ? recipe.name : recipe.files.back();
  check_weights(recipe, place, "");
  if (recipe.orbitals) check_weights(*recipe.orbitals, place, "orbitals.");
  check_dispersion(recipe);
  return recipe;
}

Recipe load_recipe(const std::string& name_or_file, const std::vector<std::string>& overrides) {
  return with_overrides(detail::RecipeFinder().load(name_or_file, {}), overrides);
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
