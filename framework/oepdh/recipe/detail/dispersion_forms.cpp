#include "oepdh/recipe/detail/dispersion_forms.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "oepdh/recipe/detail/libxc_recipes.hpp"
#include "oepdh/recipe/detail/usual_names.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

using TomlView = toml::node_view<const toml::node>;

/// No ending is typed with more bytes.
constexpr std::size_t longest_ending = 40;

std::vector<std::string> words_of(TomlView list) {
  std::vector<std::string> words;
  if (!list.is_array()) return words;
  for (const toml::node& word : *list.as_array()) words.emplace_back(word.value_or(""));
  return words;
}

/// What stands before the longest of the rule's endings that the name has.
std::optional<std::string> stem_before(const std::string& name, TomlView rule) {
  const std::vector<std::string> endings = words_of(rule["endings"]);
  for (std::size_t size = std::min(name.size(), longest_ending); size > 0; --size) {
    const std::size_t cut = name.size() - size;
    if (name[cut] == ')' || std::ranges::count(endings, squeezed(name.substr(cut))) == 0) continue;
    return cut > 0 ? std::optional(name.substr(0, cut)) : std::nullopt;
  }
  return std::nullopt;
}

/// rules/dispersion/functionals.toml
class DampingTable {
 public:
  /// The entry of a functional that has this kind of correction, or any for an empty kind.
  [[nodiscard]] const toml::table* find(const std::string& stem, const std::string& kind) const {
    const std::string key = squeezed(stem);
    for (const toml::node& entry : entries()) {
      const std::vector<std::string> names = words_of(TomlView(entry)["names"]);
      if (std::ranges::count(names, key, squeezed) > 0 && (kind.empty() || TomlView(entry)[kind]))
        return entry.as_table();
    }
    return nullptr;
  }

  /// A part of an entry, as a layer of a recipe.
  [[nodiscard]] Document layer(toml::table keys) const {
    return {.table = std::move(keys), .name = document_.name, .is_bundled = true};
  }

 private:
  [[nodiscard]] const toml::array& entries() const {
    const toml::array* all = document_.table["functional"].as_array();
    if (!all) throw InputError("{} has no [[functional]]; install oepdh again", document_.name);
    return *all;
  }

  Document document_ = rules_file("dispersion/functionals.toml");
};

/// A name, taken apart.
struct DispersionName {
  std::string whole;
  std::string stem;
  std::string kind;
  std::string label;
};

/// The parameters were fitted to the published functional, so a user's file stands for it only
/// where we have none.
Recipe functional_of(RecipeFinder& finder, const DampingTable& table, const toml::table& entry,
                     const DispersionName& name, const RecipePlace& place) {
  const TomlView recipe = entry["recipe"];
  if (!recipe) {
    if (std::optional<Recipe> own = finder.find_file(name.stem, place)) return std::move(*own);
    throw InputError(
        "there is no recipe '{0}': oepdh has the {1} parameters of '{2}', but not that functional. "
        "Write it into {2}.toml, and this name will work",
        name.whole, name.label, name.stem);
  }
  Recipe functional = recipe.is_table() ? finder.flatten(table.layer(*recipe.as_table()))
                                        : finder.load(recipe.value_or(""), {.is_bundled = true});
  if (!recipe.is_table()) functional.description.clear();  // It may tell of another correction.
  functional.name = entry["names"][0].value_or("");
  return functional;
}

std::optional<Recipe> with_dispersion(RecipeFinder& finder, const DispersionName& name,
                                      const RecipePlace& place) {
  const DampingTable table;
  const toml::table* entry = table.find(name.stem, name.kind);
  if (!entry) {
    if (!table.find(name.stem, "") && !finder.find_file(name.stem, place) &&
        !libxc_recipe(name.stem))
      return std::nullopt;
    throw InputError(
        "there is no recipe '{}': oepdh has no {} parameters for '{}'. Give yours in a recipe "
        "that extends it, under [dispersion]",
        name.whole, name.label, name.stem);
  }
  const TomlView given = (*entry)[name.kind];
  if (!given.is_table()) throw InputError("'{}' {}", name.whole, given.value_or(""));

  Recipe recipe = functional_of(finder, table, *entry, name, place);
  toml::table options = *given.as_table();
  const std::string doi = options["doi"].value_or("");
  options.erase("doi");
  options.insert("kind", name.kind);
  finder.apply(recipe, table.layer(toml::table{{"dispersion", std::move(options)}}));
  warn_if_ambiguous(recipe, name.whole, recipe.name + name.kind);
  recipe.description =
      (recipe.description.empty() ? recipe.name : recipe.description + ",") + " with " + name.label;
  recipe.name += "-" + name.label;
  if (!doi.empty()) {
    recipe.citation += fmt::format("{}{} parameters: doi:{}", recipe.citation.empty() ? "" : "; ",
                                   name.label, doi);
  }
  return recipe;
}

}  // namespace

std::optional<Recipe> dispersion_form(RecipeFinder& finder, const std::string& name,
                                      const RecipePlace& place) {
  const Document document = rules_file("dispersion/suffixes.toml");
  const toml::table& rules = document.table;
  if (const TomlView meant = rules["keywords"][lower(name)])
    return finder.find(meant.value_or(""), place);
  for (const auto& [key, rule] : document.as_table(*document.find("kinds"), "kinds")) {
    const std::optional<std::string> stem = stem_before(name, TomlView(rule));
    if (!stem) continue;
    const std::string kind(key.str());
    if (lower(*stem).ends_with("-sc"))
      return finder.find(stem->substr(0, stem->size() - 2) + kind + "-sc", place);
    return with_dispersion(finder, {name, *stem, kind, TomlView(rule)["label"].value_or("")},
                           place);
  }
  for (std::size_t k = 0; const TomlView rule = rules["refused"][k]; ++k) {
    const std::optional<std::string> stem = stem_before(name, rule);
    if (!stem || !DampingTable().find(*stem, "")) continue;
    throw InputError("'{}' {}", name,
                     fmt::format(fmt::runtime(rule["reason"].value_or("")), *stem));
  }
  return std::nullopt;
}

}  // namespace oepdh::detail
