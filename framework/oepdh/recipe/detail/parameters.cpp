#include "oepdh/recipe/detail/parameters.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <muParser.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <numbers>

#include "oepdh/recipe/detail/keys.hpp"
#include "oepdh/recipe/detail/recipe_error.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/suggest.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/limits.hpp"

namespace oepdh::detail {
namespace {

bool is_name_character(char c) { return std::isalnum(static_cast<unsigned char>(c)) || c == '_'; }

void check_parameter_name(const std::string& name, const RecipeEntry& entry) {
  if (name.empty() || std::isdigit(static_cast<unsigned char>(name[0])) || name == "pi" ||
      !std::ranges::all_of(name, is_name_character)) {
    throw RecipeError(
        entry.origin,
        fmt::format(
            "{} cannot name a parameter: start with a letter, go on with ASCII letters, digits "
            "and _, and leave 'pi' to the constant",
            in_quotes(name)));
  }
}

double evaluate_expression(std::string text, const std::map<std::string, double>& values,
                           const std::vector<std::string>& names) {
  if (text.size() > limits::expression_length) {
    throw InputError(fmt::format("the expression is longer than the limit of {} characters",
                                 limits::expression_length));
  }
  text = with_plain_minus(text);
  if (const auto plain = parse_real(trim(text))) return *plain;
  for (auto at = text.find("**"); at != std::string::npos; at = text.find("**", at)) {
    text.replace(at, 2, "^");
  }
  try {
    mu::Parser parser;
    parser.EnableOptimizer(false);  // It cuts the operands of && and || to whole numbers.
    parser.ClearConst();
    parser.DefineConst("pi", std::numbers::pi);
    // As constants, parameters cannot be assigned to by muparser's "=".
    for (const auto& [name, value] : values) {
      if (mentions(text, name)) parser.DefineConst(name, value);
    }
    parser.SetExpr(text);
    if (const auto& unknown = parser.GetUsedVar(); !unknown.empty()) {
      throw InputError(unknown_name("parameter", unknown.begin()->first, names));
    }
    const double value = parser.Eval();
    if (parser.GetNumResults() != 1) {
      throw InputError(in_quotes(text) + " is a list; write decimals with a point");
    }
    return value;
  } catch (const mu::ParserError& error) {
    throw InputError(fmt::format("cannot read the expression {}: {}", in_quotes(text),
                                 single_line(error.GetMsg())));
  }
}

bool entry_mentions(const RecipeEntry& entry, const std::string& name) {
  if (const auto* text = std::get_if<std::string>(&entry.value)) return mentions(*text, name);
  const auto* table = std::get_if<std::map<std::string, Formula>>(&entry.value);
  return table && std::ranges::any_of(*table, [&](const auto& item) {
           const auto* text = std::get_if<std::string>(&item.second);
           return text && mentions(*text, name);
         });
}

}  // namespace

bool mentions(const std::string& expression, const std::string& name) {
  for (auto at = expression.find(name); at != std::string::npos;
       at = expression.find(name, at + 1)) {
    const bool starts = at == 0 || !is_name_character(expression[at - 1]);
    if (starts && !is_name_character(expression[at + name.size()])) return true;
  }
  return false;
}

Parameters::Parameters(const Recipe& recipe) {
  for (const auto& [name, entry] : recipe.parameters) {
    check_parameter_name(name, entry);
    names_.push_back(name);
  }
  std::vector<std::string> chain;
  for (const std::string& name : names_) resolve(recipe, name, chain);
}

void Parameters::resolve(const Recipe& recipe, const std::string& name,
                         std::vector<std::string>& chain) {
  if (values_.contains(name)) return;
  const RecipeEntry& entry = recipe.parameters.at(name);
  if (std::ranges::find(chain, name) != chain.end()) {
    throw RecipeError(entry.origin, fmt::format("parameters define each other in a cycle: {} -> {}",
                                                fmt::join(chain, " -> "), name));
  }
  chain.push_back(name);
  const auto* text = std::get_if<std::string>(&entry.value);
  if (text && text->size() <= limits::expression_length) {
    for (const std::string& other : names_) {
      if (mentions(*text, other)) resolve(recipe, other, chain);
    }
  }
  chain.pop_back();
  const double value = number(entry, "parameters." + name);
  values_[name] = value;
}

double Parameters::number(const RecipeEntry& entry, const std::string& key) const {
  try {
    const auto* plain = std::get_if<double>(&entry.value);
    const auto* text = std::get_if<std::string>(&entry.value);
    if (!plain && !text) throw InputError("expected a number, or an expression in quotes");
    const double value = plain ? *plain : evaluate_expression(*text, values_, names_);
    if (!std::isfinite(value)) throw InputError(fmt::format("{} is not a finite number", value));
    return value;
  } catch (const InputError& error) {
    throw RecipeError(entry.origin, fmt::format("{}: {}", key, error.what()));
  }
}

bool has_parameter(const Recipe& recipe, const std::string& name) {
  return recipe.parameters.contains(name) ||
         (recipe.orbitals && recipe.orbitals->parameters.contains(name));
}

std::vector<std::string> unused_parameters(const Recipe& recipe) {
  std::vector<const RecipeEntry*> entries;
  const auto add = [&](const std::map<std::string, RecipeEntry>& table) {
    for (const auto& item : table) entries.push_back(&item.second);
  };
  add(recipe.parameters);
  add(recipe.energy);
  for (const TermsKey& key : terms_keys) {
    for (const TermChoice& term : recipe.*key.member) {
      entries.push_back(&term.weight);
      add(term.policy.options);
    }
  }
  for (const SlotKey& key : slot_keys) {
    if (const auto& choice = recipe.*key.member) add(choice->options);
  }
  std::vector<std::string> unused;
  for (const auto& item : recipe.parameters) {
    const auto uses = [&](const RecipeEntry* entry) { return entry_mentions(*entry, item.first); };
    if (std::ranges::none_of(entries, uses)) unused.push_back(item.first);
  }
  return unused;
}

}  // namespace oepdh::detail
