#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "oepdh/recipe/detail/document.hpp"
#include "oepdh/recipe/detail/formulas.hpp"
#include "oepdh/recipe/detail/keys.hpp"
#include "oepdh/recipe/detail/recipe_error.hpp"
#include "oepdh/support/detail/data_folders.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/suggest.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

using Members = std::map<std::string, const toml::node*>;

/// A table's values by their keys in lower case.
Members members_of(const Document& document, const toml::node& node, const std::string& key) {
  Members members;
  for (const auto& [name, value] : document.as_table(node, key)) {
    if (!members.emplace(lower(name.str()), &value).second) {
      document.refuse(value, fmt::format("{} is given twice", in_quotes(lower(name.str()))));
    }
  }
  return members;
}

/// Makes each file of "set,H=set" absolute when it lies in, or is written as a path from, `folder`.
std::string anchor_basis(const std::string& basis, const std::string& folder) {
  const auto anchored = [&](std::string_view name) {
    const std::filesystem::path path = std::filesystem::absolute(folder) / trim(name);
    const bool is_path = is_file(path.string()) || name.find('/') != std::string_view::npos;
    return is_path ? path.lexically_normal().string() : std::string(name);
  };
  if (basis.find('=') == std::string::npos) return anchored(basis);
  std::vector<std::string> parts;
  for (const std::string_view part : split(basis, ",")) {
    const std::size_t start = part.find('=') + 1;  // 0 without an element
    parts.push_back(std::string(part.substr(0, start)) + anchored(part.substr(start)));
  }
  return fmt::format("{}", fmt::join(parts, ","));
}

using Table = std::map<std::string, Formula>;

/// libxc's parameters go with or without their leading _, so a new one replaces either spelling.
void drop_other_spellings(Table& old, const Table& given) {
  for (const auto& item : given) {
    old.erase(item.first.starts_with('_') ? item.first.substr(1) : "_" + item.first);
  }
}

void merge_option(std::map<std::string, RecipeEntry>& options, const std::string& name,
                  RecipeEntry entry, const Document& document) {
  if (auto* text = std::get_if<std::string>(&entry.value);
      text && name == "basis" && !document.folder.empty()) {
    *text = anchor_basis(*text, document.folder);
  }
  if (auto* text = std::get_if<std::string>(&entry.value);
      text && name == spline_key && !text->empty()) {
    *text = std::filesystem::absolute(std::filesystem::path(document.folder) / *text)
                .lexically_normal();
  }
  RecipeEntry& old = options[name];
  if (auto* table = std::get_if<Table>(&entry.value); table && !table->empty()) {
    if (auto* old_table = std::get_if<Table>(&old.value)) {
      if (name == "parameters") drop_other_spellings(*old_table, *table);
      table->merge(*old_table);
      entry.places.merge(old.places);
    }
  }
  old = std::move(entry);
}

void set_kind(PolicyChoice& choice, const Document& document, const toml::node& node,
              const std::string& key) {
  if (!choice.kind.empty() && !document.is_bundled) {
    choice.replaced = std::make_shared<const PolicyChoice>(choice);
  }
  choice.kind = lower(document.as_text(node, key + ".kind"));
  choice.means_bundled = document.is_bundled || choice.kind.starts_with(bundled_prefix);
  if (choice.kind.starts_with(bundled_prefix)) choice.kind.erase(0, bundled_prefix.size());
  if (choice.kind.empty()) document.refuse(node, key + ".kind is empty");
  // Earlier overrides stay, so that their order on a command line does not matter.
  std::erase_if(choice.options, [&](const auto& option) {
    return option.first != term_name_key &&
           (!document.is_override || !is_override(option.second.origin));
  });
}

/// `weight` is null for a policy that is no term.
void merge_choice(PolicyChoice& choice, RecipeEntry* weight, const Document& document,
                  const toml::node& node, const std::string& key) {
  choice.origin = document.origin(node);
  if (node.is_string()) return set_kind(choice, document, node, key);
  const Members members = members_of(document, node, key);
  if (members.contains("kind")) set_kind(choice, document, *members.at("kind"), key);
  for (const auto& [name, value] : members) {
    if (name == "kind") continue;
    RecipeEntry entry = document.as_entry(*value, fmt::format("{}.{}", key, name));
    if (weight && name == "weight") {
      *weight = std::move(entry);
    } else {
      merge_option(choice.options, name, std::move(entry), document);
    }
  }
}

/// The term that an index, a kind or a name stands for. The index after the last one adds a term.
std::size_t find_term(const std::vector<TermChoice>& terms, const std::string& address,
                      const Document& document, const toml::node& node, const std::string& key) {
  std::vector<std::string> kinds;
  for (const TermChoice& term : terms) kinds.push_back(term.policy.kind);
  if (const auto index = parse_integer(address)) {
    if (*index >= 0 && static_cast<std::size_t>(*index) <= terms.size()) return *index;
    document.refuse(node, fmt::format("there is no {}.{}: the {} terms are counted from 0", key,
                                      address, terms.size()));
  }
  const auto count = std::ranges::count(kinds, address);
  if (count == 1) return std::ranges::find(kinds, address) - kinds.begin();
  if (count > 1) {
    document.refuse(node, fmt::format("{} {} terms are of kind '{}': name one by its index, from 0",
                                      count, key, address));
  }
  for (std::size_t index = 0; index < terms.size(); ++index) {
    const std::string name = lower(name_of_term(terms[index].policy));
    if (!name.empty() && name == address) return index;
  }
  document.refuse(node, fmt::format("{}. Write [[{}]] above a new term, and {}.KIND or {}.INDEX "
                                    "to change one",
                                    unknown_name(key + " term", address, kinds), key, key, key));
}

/// In the rules of a form, a kind stands for all its terms, "meta-gga" for libxc's meta-GGAs, and
/// "KIND with A B" for the terms of a kind whose formulas mention A or B.
bool is_meant(const PolicyChoice& term, const std::string& address) {
  if (const auto words = split(address); words.size() > 2) {
    return term.kind == words[0] && std::any_of(words.begin() + 2, words.end(), [&](auto word) {
             return formulas_mention(term.options, std::string(word));
           });
  }
  if (address != "meta-gga") return term.kind == address;
  const auto found = term.options.find("functional");
  const auto* name =
      found == term.options.end() ? nullptr : std::get_if<std::string>(&found->second.value);
  return name && lower(*name).find("mgga_") != std::string::npos;
}

void merge_terms(std::vector<TermChoice>& terms, const Document& document, const toml::node& node,
                 const std::string& key) {
  const auto merge_term = [&](std::size_t index, const toml::node& value) {
    const std::string term_key = fmt::format("{}.{}", key, index);
    if (index >= recipe_entries) {
      document.refuse(value, fmt::format("{} may have {} terms", key, recipe_entries));
    }
    if (index == terms.size()) terms.emplace_back();
    merge_choice(terms[index].policy, &terms[index].weight, document, value, term_key);
    if (terms[index].policy.kind.empty()) {
      document.refuse(value, term_key + " is a new term and needs a 'kind'");
    }
  };
  if (node.is_array()) {
    terms.clear();
    for (const toml::node& value : *node.as_array()) merge_term(terms.size(), value);
    return;
  }
  if (document.is_form) {
    for (const auto& [kind, value] : members_of(document, node, key)) {
      for (std::size_t index = 0; index < terms.size(); ++index) {
        if (is_meant(terms[index].policy, kind)) merge_term(index, *value);
      }
    }
    return;
  }
  std::set<std::size_t> changed;
  for (const auto& [address, value] : members_of(document, node, key)) {
    const std::size_t index = find_term(terms, address, document, *value, key);
    if (!changed.insert(index).second) {
      document.refuse(*value, fmt::format("{}.{} is given twice", key, index));
    }
    merge_term(index, *value);
  }
}

void merge_section(Recipe& recipe, const Document& document, const toml::node& node,
                   const std::string& section) {
  std::vector<std::string> known;
  for (const SlotKey& key : slot_keys) {
    if (key.section == section) known.emplace_back(key.name);
  }
  for (const auto& [name, value] : members_of(document, node, section)) {
    if (std::ranges::count(known, name) == 0) {
      document.refuse(*value, unknown_name(fmt::format("[{}] key", section), name, known));
    }
    auto& choice = recipe.*std::ranges::find(slot_keys, name, &SlotKey::name)->member;
    if (!choice) choice.emplace();
    merge_choice(*choice, nullptr, document, *value, fmt::format("{}.{}", section, name));
  }
}

void merge_dispersion(Recipe& recipe, const Document& document, const toml::node& node) {
  PolicyChoice choice = recipe.dispersion.value_or(PolicyChoice{});
  merge_choice(choice, nullptr, document, node, "dispersion");
  if (choice.kind.empty() && !document.is_override)
    document.refuse(node, "[dispersion] needs a 'kind'");
  recipe.lacks_dispersion.clear();
  recipe.dispersion = choice.kind == "none" ? std::nullopt : std::optional(choice);
}

void merge_energy(Recipe& recipe, const Document& document, const toml::node& node) {
  const std::vector<std::string> known{"formula", let_key};
  for (const auto& [name, value] : members_of(document, node, "energy")) {
    if (std::ranges::count(known, name) == 0)
      document.refuse(*value, unknown_name("[energy] key", name, known));
    merge_option(recipe.energy, name, document.as_entry(*value, "energy." + name), document);
  }
}

void add_python_file(Recipe& recipe, const std::string& path) {
  if (std::ranges::count(recipe.python, path) == 0) recipe.python.push_back(path);
}

void merge_python(Recipe& recipe, const Document& document, const toml::node& node) {
  const auto add = [&](const toml::node& file) {
    const auto path = std::filesystem::path(document.folder) / document.as_text(file, "python");
    if (path.empty()) document.refuse(file, "python must name a file");
    add_python_file(recipe, std::filesystem::absolute(path).lexically_normal());
  };
  if (!node.is_array()) return add(node);
  for (const toml::node& file : *node.as_array()) add(file);
}

/// The recipe of the orbitals may be shared, so it is copied before it is changed.
Recipe& own_orbitals(Recipe& recipe) {
  const auto copy =
      std::make_shared<Recipe>(recipe.orbitals ? *recipe.orbitals : Recipe{.name = "orbitals"});
  recipe.orbitals = copy;
  return *copy;
}

/// An override of a parameter that only the recipe of the orbitals has goes there.
void merge_parameter(Recipe& recipe, const Document& document, const std::string& name,
                     const toml::node& value) {
  if (document.is_override && !recipe.parameters.contains(name)) {
    if (recipe.orbitals && recipe.orbitals->parameters.contains(name)) {
      return merge_parameter(own_orbitals(recipe), document, name, value);
    }
    std::vector<std::string> known;
    for (const auto& item : recipe.parameters) known.push_back(item.first);
    document.refuse(value, known.empty() ? fmt::format("the recipe {} has no parameters",
                                                       in_quotes(recipe.name))
                                         : unknown_name("parameter", name, known));
  }
  recipe.parameters[name] = document.as_entry(value, "parameters." + name);
}

/// Any key but `orbitals`.
void merge_key(Recipe& recipe, const Document& document, const std::string& key,
               const toml::node& node) {
  if (key == "name") {
    recipe.name = document.as_text(node, key);
  } else if (key == "description") {
    recipe.description = document.as_text(node, key);
  } else if (key == "citation") {
    recipe.citation = document.as_text(node, key);
  } else if (key == "parameters") {
    for (const auto& [name, value] : document.as_table(node, key)) {
      merge_parameter(recipe, document, std::string(name.str()), value);
    }
  } else if (key == "exchange" || key == "correlation") {
    merge_terms(key == "exchange" ? recipe.exchange : recipe.correlation, document, node, key);
  } else if (key == "oep" || key == "response") {
    // These act on orbitals, whichever recipe makes them.
    merge_section(recipe.orbitals ? own_orbitals(recipe) : recipe, document, node, key);
  } else if (key == "dispersion") {
    merge_dispersion(recipe, document, node);
  } else if (key == "energy") {
    merge_energy(recipe, document, node);
  } else if (key == "python") {
    merge_python(recipe, document, node);
  } else if (key == "optimize_orbitals") {
    if (!node.is_boolean()) document.refuse(node, key + ": expected true or false");
    recipe.optimize_orbitals = node.as_boolean()->get();
  } else if (key != "extends" && key != "version") {
    document.refuse(node, unknown_name("key", key, top_keys()));
  } else if (document.is_override) {
    document.refuse(node, fmt::format("'{}' can be set in a recipe file only", key));
  }
}

/// `recipe` names the recipe of the orbitals, or `file` their file, and any other key changes it.
void merge_orbitals(Recipe& recipe, const Document& document, const toml::node& node,
                    const RecipeLoader& load) {
  Members members =
      node.is_string() ? Members{{"recipe", &node}} : members_of(document, node, "orbitals");
  if (const auto file = members.extract("file")) {
    const std::filesystem::path name = document.as_text(*file.mapped(), "orbitals.file");
    if (name.empty() || members.contains("recipe"))
      document.refuse(*file.mapped(), "[orbitals] takes the name of a 'file' or of a 'recipe'");
    recipe.orbitals = std::make_shared<const Recipe>(Recipe{
        .name = name.filename(),
        .orbital_file = std::filesystem::absolute(document.folder / name).lexically_normal()});
  }
  if (const auto named = members.extract("recipe")) {
    const std::string name = document.as_text(*named.mapped(), "orbitals.recipe");
    try {
      recipe.orbitals = std::make_shared<const Recipe>(load(name));
    } catch (const InputError& error) {
      document.refuse(*named.mapped(), std::string("orbitals.recipe: ") + error.what());
    }
  }
  if (node.is_string()) return;
  for (const auto& [typed, value] : *node.as_table()) {
    const std::string key = lower(typed.str());
    if (key == "recipe" || key == "file") continue;
    if (key == "orbitals" || key == "extends") {
      document.refuse(value, "name the recipe of the orbitals by orbitals.recipe");
    }
    if (document.is_override && std::ranges::count(top_keys(), key) == 0) {
      merge_parameter(own_orbitals(recipe), document, std::string(typed.str()), value);
    } else {
      merge_key(own_orbitals(recipe), document, key, value);
    }
  }
}

}  // namespace

void merge(Recipe& recipe, const Document& document, const RecipeLoader& load) {
  Members members = members_of(document, document.table, "the recipe");
  if (const auto orbitals = members.extract("orbitals")) {
    merge_orbitals(recipe, document, *orbitals.mapped(), load);
  }
  for (const auto& [key, node] : members) merge_key(recipe, document, key, *node);
  if (!recipe.orbitals) return;
  for (const std::string& path : recipe.orbitals->python) add_python_file(recipe, path);
}

}  // namespace oepdh::detail
