#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "oepdh/formula/expression.hpp"

namespace oepdh {

/// The newest `version` of the recipe format that this library reads.
inline constexpr int recipe_version = 1;

/// A number, or an expression in the recipe's parameters.
using Formula = std::variant<double, std::string>;

/// A string may be a name or an expression: the policy's option type decides.
using OptionValue = std::variant<bool, double, std::string, std::vector<std::string>,
                                 std::map<std::string, Formula>>;

struct RecipeEntry {
  OptionValue value;
  std::string origin{};  ///< "file:line" or "--set key=value", for messages.
  /// Where each string of a table starts, by its key; a string's own is under the empty key.
  std::map<std::string, TextPlace> places{};
};

/// The policy that a recipe asks for in one place.
struct PolicyChoice {
  std::string kind{};  ///< Empty for the slot's first policy.
  std::map<std::string, RecipeEntry> options{};
  std::string origin{};
  /// A bundled recipe named the kind, or it was written "bundled:KIND". It then means the bundled
  /// policy, where a user's own has the same kind.
  bool means_bundled = false;
  /// What a new `kind` took the place of, so that the loss of its options can be told.
  std::shared_ptr<const PolicyChoice> replaced{};
};

struct TermChoice {
  PolicyChoice policy{};
  RecipeEntry weight{1.0};
};

/// A functional as data, with `extends` and overrides applied. Its structure, parameters and
/// weights are checked. Kinds and options are checked by the Pipeline that reads it.
struct Recipe {
  std::string name{};
  std::string description{};
  std::string citation{};
  std::map<std::string, RecipeEntry> parameters{};
  std::vector<TermChoice> exchange{};
  std::vector<TermChoice> correlation{};
  std::optional<PolicyChoice> reference{};
  std::optional<PolicyChoice> expander{};
  std::optional<PolicyChoice> regularizer{};
  std::optional<PolicyChoice> homo_condition{};
  std::optional<PolicyChoice> kernel{};
  std::vector<std::string> files{};  ///< All that were read, its own last.
  std::optional<PolicyChoice> dispersion{};
  /// The recipe whose orbitals this one's terms are evaluated on; null when they are its own.
  std::shared_ptr<const Recipe> orbitals{};
  std::vector<std::string> warnings{};  ///< About the name that it was found by.
  /// Its name before overrides made another method of it; empty while they have not.
  std::string former_name{};
  /// The name that promises a dispersion correction, until [dispersion] is given.
  std::string lacks_dispersion{};
  /// The keys of [energy]: `formula`, which combines the terms that have a `name`, and `let`.
  std::map<std::string, RecipeEntry> energy{};
  /// The Python files that define its terms, as absolute paths. Loading a recipe runs none.
  std::vector<std::string> python{};
  bool optimize_orbitals = false;  ///< The orbital-optimised form, which the prefix oo- asks for.
  /// Only in a recipe of `orbitals`: the Molden or TREXIO file that has them, in place of terms.
  std::string orbital_file{};
};

/// A recipe from a file, or by name from $OEPDH_RECIPE_PATH or the bundled ones, which include the
/// oep-, -sc and oo- forms of any recipe and the functionals of libxc. Each override is
/// "key=value". Like the next two, it throws InputError with the place and the cause.
Recipe load_recipe(const std::string& name_or_file, const std::vector<std::string>& overrides = {});

/// The same from UTF-8 text. `name` is for messages; paths are relative to the working folder.
Recipe parse_recipe(std::string_view toml, const std::string& name);

/// A recipe whose terms they change into others loses its name and its citation.
Recipe with_overrides(Recipe recipe, const std::vector<std::string>& overrides);

/// TOML without `extends` that parse_recipe() reads back.
std::string format_recipe(const Recipe& recipe);

/// The names of the recipe files that load_recipe() knows, sorted.
std::vector<std::string> recipe_names();

/// The forms of a named recipe that load_recipe() derives, such as "oep-pbe0" of "pbe0".
std::vector<std::string> recipe_forms(const std::string& name);

}  // namespace oepdh
