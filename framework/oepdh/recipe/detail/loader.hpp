#pragma once

#include <optional>
#include <string>
#include <vector>

#include "oepdh/recipe/detail/document.hpp"

namespace oepdh::detail {

/// Every folder in which a recipe is found by its name.
std::vector<std::string> all_recipe_folders();

/// Where a name was written.
struct RecipePlace {
  std::string folder{};     ///< What relative paths start from.
  bool is_bundled = false;  ///< A bundled recipe builds on bundled ones alone.
};

/// Finds recipes, and follows `extends` and `orbitals.recipe` from them.
class RecipeFinder {
 public:
  Recipe load(const std::string& name, const RecipePlace& place);
  /// Nothing for an unknown name.
  std::optional<Recipe> find(const std::string& name, const RecipePlace& place);
  /// The same without forms and libxc.
  std::optional<Recipe> find_file(const std::string& name, const RecipePlace& place);
  Recipe flatten(const Document& document);
  /// Lays one more document over a recipe.
  void apply(Recipe& recipe, const Document& document);
  /// The recipe changed by rules/FORM.toml; nothing if that changes none of its terms.
  std::optional<Recipe> form_of(Recipe recipe, const std::string& form);

 private:
  std::optional<Recipe> find_form(const std::string& name, const RecipePlace& place);
  [[nodiscard]] bool can_stand_for_name(const std::string& path) const;
  Recipe read(const std::string& path, bool is_bundled);

  std::vector<std::string> open_files_;  // Those that lead to the one being read.
};

}  // namespace oepdh::detail
