#include "oepdh/recipe/detail/loader.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "oepdh/recipe/detail/added_rules.hpp"
#include "oepdh/recipe/detail/dispersion_forms.hpp"
#include "oepdh/recipe/detail/libxc_recipes.hpp"
#include "oepdh/recipe/detail/usual_names.hpp"
#include "oepdh/support/detail/data_folders.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/suggest.hpp"
#include "oepdh/support/detail/text_file.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/limits.hpp"

namespace oepdh::detail {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> users_recipe_folders() {
  std::vector<std::string> folders;
  if (const char* path = std::getenv("OEPDH_RECIPE_PATH")) {
    for (const std::string_view folder : split(path, ":")) folders.emplace_back(folder);
  }
  return folders;
}

void check_recipe_version(const Document& document) {
  const toml::node* node = document.find("version");
  if (!node) return;
  const std::int64_t version = node->is_integer() ? node->as_integer()->get() : 0;
  if (version < 1) document.refuse(*node, "version must be a whole number from 1");
  if (version > recipe_version) {
    document.refuse(*node, fmt::format("this recipe has format version {}, and this oepdh reads "
                                       "up to version {}: install a newer one",
                                       version, recipe_version));
  }
}

Document read_recipe_file(const std::string& path, bool is_bundled) {
  Document document = parse_document(read_text(path, limits::recipe_bytes), source_name(path));
  document.folder = fs::absolute(path).parent_path();
  document.is_bundled = is_bundled;
  return document;
}

/// All that were added after the first release. They give way to a user's file of the same name,
/// which may be older than they are.
std::string published_folder() { return data_folder("recipes") + "/published"; }

bool is_recipe_path(const std::string& name) {
  return name.find('/') != name.npos || lower(name).ends_with(".toml");
}

std::optional<std::string> recipe_in(const std::string& folder, const std::string& name) {
  for (const std::string& stem : file_stems(folder, ".toml")) {
    if (lower(stem) == lower(name)) return fs::path(folder) / (stem + ".toml");
  }
  return std::nullopt;
}

std::string terms_text(const Recipe& recipe) {
  return format_recipe({.exchange = recipe.exchange,
                        .correlation = recipe.correlation,
                        .optimize_orbitals = recipe.optimize_orbitals});
}

}  // namespace

std::vector<std::string> all_recipe_folders() {
  std::vector<std::string> folders = users_recipe_folders();
  folders.insert(folders.end(), {data_folder("recipes"), published_folder()});
  return folders;
}

Recipe RecipeFinder::load(const std::string& name, const RecipePlace& place) {
  if (std::optional<Recipe> recipe = find(name, place)) return std::move(*recipe);
  if (!is_recipe_path(name)) {
    throw InputError(unknown_name("recipe", name, recipe_names()) + "; a name of libxc serves too");
  }
  throw InputError(fmt::format("there is no recipe file '{}'",
                               (fs::path(place.folder) / name).lexically_normal().string()));
}

std::optional<Recipe> RecipeFinder::find(const std::string& name, const RecipePlace& place) {
  if (std::optional<Recipe> recipe = find_file(name, place)) return recipe;
  if (std::optional<Recipe> form = find_form(name, place)) return form;
  if (!is_recipe_path(name)) {
    if (std::optional<Recipe> recipe = libxc_recipe(name)) return recipe;
    // As papers print it, such as "ωB97M(2)".
    for (const std::string& stem : file_stems(published_folder(), ".toml")) {
      if (squeezed(stem) == squeezed(name)) return find_file(stem, place);
    }
  }
  return dispersion_form(*this, name, place);
}

/// Not the file that asks for its own name, nor one that a shell has just made for our output.
bool RecipeFinder::can_stand_for_name(const std::string& path) const {
  std::error_code ignored;
  return is_file(path) && fs::file_size(path, ignored) != 0 &&
         (open_files_.empty() || !fs::equivalent(open_files_.back(), path, ignored));
}

std::optional<Recipe> RecipeFinder::find_file(const std::string& name, const RecipePlace& place) {
  if (name == "-") return read(name, false);
  const std::string path = (fs::path(place.folder) / name).lexically_normal();
  if (is_recipe_path(name)) return is_file(path) ? std::optional(read(path, false)) : std::nullopt;
  const auto is_users = [&](const std::string& file) {
    return !place.is_bundled && can_stand_for_name(file);
  };
  for (const std::string& folder : users_recipe_folders()) {
    if (const auto found = recipe_in(folder, name); found && is_users(*found))
      return read(*found, false);
  }
  // The first release's names have always come before a file in the working folder.
  if (const auto found = recipe_in(data_folder("recipes"), name)) {
    Recipe recipe = read(*found, true);
    if (is_users(path + ".toml")) {
      recipe.warnings.push_back(fmt::format(
          "'{0}' is the bundled recipe, and not your file of that name; for yours, write {0}.toml",
          name));
    }
    return recipe;
  }
  for (const std::string& file : {path, path + ".toml"}) {
    if (is_users(file)) return read(file, false);
  }
  const auto found = recipe_in(published_folder(), name);
  if (!found) return std::nullopt;
  Recipe recipe = read(*found, true);
  if (!place.is_bundled) warn_if_ambiguous(recipe, name, name);
  return recipe;
}

std::optional<Recipe> RecipeFinder::find_form(const std::string& name, const RecipePlace& place) {
  const std::string key = lower(name);
  if (key.starts_with("oo-") && !key.starts_with("oo-oo-")) {
    std::optional<Recipe> recipe = find(name.substr(3), place);
    if (!recipe) return std::nullopt;
    // As in "RPA@PBE", a name may tell of the orbitals that are given up.
    if (std::exchange(recipe->orbitals, nullptr))
      recipe->name = recipe->name.substr(0, recipe->name.find('@'));
    return form_of(*recipe, "oo");
  }
  // "oep-oep-x" is no form, and must not cost a call for each prefix.
  if (!key.starts_with("oep") || key.starts_with("oep-oep-") || key.starts_with("oep-oo-") ||
      key.ends_with("-sc-sc"))
    return std::nullopt;
  const bool sturdy = key.ends_with("-sc");
  if (!sturdy && !key.starts_with("oep-")) return std::nullopt;
  const std::string base = sturdy ? name.substr(0, name.size() - 3) : name.substr(4);
  const std::optional<Recipe> recipe = find(base, place);
  if (!recipe) return std::nullopt;
  if (recipe->orbitals) {
    throw InputError(fmt::format(
        "there is no recipe '{}': '{}' takes the orbitals of another recipe. Give it those of an "
        "OEP with --set orbitals.recipe=NAME",
        name, base));
  }
  if (std::optional<Recipe> form = form_of(*recipe, sturdy ? "sc" : "oep")) return form;
  throw InputError(fmt::format(
      "there is no recipe '{}': that form would change no term of '{}'{}", name, base,
      sturdy ? "; where mp2 is local already, use --set correlation.mp2.denominators=hybrid" : ""));
}

std::optional<Recipe> RecipeFinder::form_of(Recipe recipe, const std::string& form) {
  Document rules = read_recipe_file(data_folder("recipes") + "/rules/" + form + ".toml", true);
  rules.is_form = true;
  const Recipe before = recipe;
  apply(recipe, rules);
  const AddedRules::Source* added = AddedRules::current();
  if (added) {
    Document more = parse_document((*added)(form), "the form " + form);
    more.is_form = true;
    apply(recipe, more);
  }
  // Until its Python files have run, nobody knows what the form does to their terms.
  const bool is_known = added != nullptr || recipe.python.empty();
  if (is_known && terms_text(recipe) == terms_text(before)) return std::nullopt;
  recipe.name = fmt::format(fmt::runtime(recipe.name), before.name);
  recipe.description = fmt::format(fmt::runtime(recipe.description), before.name);
  return recipe;
}

Recipe RecipeFinder::read(const std::string& path, bool is_bundled) {
  std::error_code ignored;
  if (std::ranges::any_of(open_files_, [&](auto& f) { return fs::equivalent(f, path, ignored); })) {
    throw InputError(fmt::format("recipes extend each other in a cycle: {} -> {}",
                                 fmt::join(open_files_, " -> "), path));
  }
  if (open_files_.size() == limits::recipe_extends) {
    throw InputError(fmt::format("a chain of 'extends' may hold {} recipes", open_files_.size()));
  }
  open_files_.push_back(path);
  Recipe recipe = flatten(read_recipe_file(path, is_bundled));
  open_files_.pop_back();
  recipe.files.push_back(path);
  return recipe;
}

Recipe RecipeFinder::flatten(const Document& document) {
  check_recipe_version(document);
  Recipe recipe;
  if (const toml::node* node = document.find("extends")) {
    const std::string parent = document.as_text(*node, "extends");
    const std::size_t depth = open_files_.size();
    try {
      recipe = load(parent, {document.folder, document.is_bundled});
    } catch (const InputError& error) {
      if (open_files_.size() > depth) throw;  // A parent's own fault names its place.
      document.refuse(*node, std::string("extends: ") + error.what());
    }
  }
  // A changed functional must not pass under its parent's name.
  recipe.name = valid_utf8(fs::path(document.name).stem().string());
  recipe.description.clear();
  recipe.citation.clear();
  apply(recipe, document);
  return recipe;
}

void RecipeFinder::apply(Recipe& recipe, const Document& document) {
  merge(recipe, document, [&](const std::string& name) {
    Recipe orbitals = load(name, {document.folder, document.is_bundled});
    if (orbitals.orbitals) {
      throw InputError(in_quotes(name) +
                       " has no orbitals of its own; name the recipe that makes them");
    }
    recipe.files.insert(recipe.files.begin(), orbitals.files.begin(), orbitals.files.end());
    return orbitals;
  });
}

}  // namespace oepdh::detail
