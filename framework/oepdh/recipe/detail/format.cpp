#include "oepdh/recipe/detail/format.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "oepdh/recipe/detail/keys.hpp"

// toml++ would sort `kind` among the options and print 0.65 with 17 digits.
namespace oepdh {
namespace {

struct TomlText {
  std::string operator()(bool value) const { return value ? "true" : "false"; }
  std::string operator()(double value) const { return fmt::format("{}", value); }

  std::string operator()(const std::string& text) const {
    std::string result = "\"";
    for (const char c : text) {
      const auto code = static_cast<unsigned char>(c);
      if (c == '"' || c == '\\') result += '\\';
      result += code < 0x20 || code == 0x7f ? fmt::format("\\u{:04x}", code) : std::string(1, c);
    }
    return result + '"';
  }

  std::string operator()(const std::vector<std::string>& names) const {
    std::vector<std::string> items;
    items.reserve(names.size());
    for (const std::string& name : names) items.push_back((*this)(name));
    return fmt::format("[{}]", fmt::join(items, ", "));
  }

  std::string operator()(const std::map<std::string, Formula>& table) const {
    std::vector<std::string> items;
    items.reserve(table.size());
    for (const auto& [name, value] : table) items.push_back(pair(name, std::visit(*this, value)));
    return items.empty() ? "{}" : fmt::format("{{ {} }}", fmt::join(items, ", "));
  }

  [[nodiscard]] std::string pair(const std::string& key, const std::string& value) const {
    const bool bare =
        !key.empty() && key.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == key.npos;
    return fmt::format("{} = {}", bare ? key : (*this)(key), value);
  }
};

std::string toml_line(const std::string& key, const OptionValue& value) {
  return TomlText{}.pair(key, detail::format_value(value)) + '\n';
}

std::string toml_lines(const std::map<std::string, RecipeEntry>& entries) {
  std::string text;
  for (const auto& [key, entry] : entries) text += toml_line(key, entry.value);
  return text;
}

/// All below the version. `prefix` is empty, or "orbitals." for the recipe of the orbitals.
std::string toml_body(const Recipe& recipe, const std::string& prefix) {
  std::string text = toml_line("name", recipe.name);
  if (!recipe.description.empty()) text += toml_line("description", recipe.description);
  if (!recipe.citation.empty()) text += toml_line("citation", recipe.citation);
  if (!recipe.python.empty()) text += toml_line("python", recipe.python);
  if (!recipe.orbital_file.empty()) text += toml_line("file", recipe.orbital_file);
  if (recipe.optimize_orbitals) text += toml_line("optimize_orbitals", true);
  if (!recipe.parameters.empty()) {
    text += fmt::format("\n[{}parameters]\n{}", prefix, toml_lines(recipe.parameters));
  }
  for (const detail::TermsKey& key : detail::terms_keys) {
    for (const TermChoice& term : recipe.*key.member) {
      text +=
          fmt::format("\n[[{}{}]]\n{}{}{}", prefix, key.name, toml_line("kind", term.policy.kind),
                      toml_line("weight", term.weight.value), toml_lines(term.policy.options));
    }
  }
  if (!recipe.energy.empty())
    text += fmt::format("\n[{}energy]\n{}", prefix, toml_lines(recipe.energy));
  for (const detail::SlotKey& key : detail::slot_keys) {
    const std::optional<PolicyChoice>& choice = recipe.*key.member;
    if (!choice) continue;
    text += fmt::format("\n[{}{}]\n", prefix, key.path());
    if (!choice->kind.empty()) text += toml_line("kind", choice->kind);
    text += toml_lines(choice->options);
  }
  if (recipe.orbitals) text += "\n[orbitals]\n" + toml_body(*recipe.orbitals, "orbitals.");
  return text;
}

}  // namespace

std::string detail::format_value(const OptionValue& value) { return std::visit(TomlText{}, value); }

std::string format_recipe(const Recipe& recipe) {
  return fmt::format("version = {}\n{}", recipe_version, toml_body(recipe, ""));
}

}  // namespace oepdh
