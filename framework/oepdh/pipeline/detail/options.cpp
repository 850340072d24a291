#include "oepdh/pipeline/detail/options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <boost/core/demangle.hpp>
#include <cmath>
#include <limits>

#include "oepdh/recipe/detail/formulas.hpp"
#include "oepdh/recipe/detail/keys.hpp"
#include "oepdh/recipe/detail/recipe_error.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/suggest.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

struct OptionReader {
  const RecipeEntry& entry;
  const Parameters& parameters;
  std::string key;
  const RecipeEntry* let;

  [[noreturn]] void refuse(const std::string& reason) const {
    throw RecipeError(entry.origin, fmt::format("{}: {}", key, reason));
  }

  template <class T>
  [[nodiscard]] const T& expect(std::string_view what) const {
    if (!std::holds_alternative<T>(entry.value)) refuse(fmt::format("expected {}", what));
    return std::get<T>(entry.value);
  }

  void operator()(double* target) const { *target = parameters.number(entry, key); }

  void operator()(int* target) const {
    const double value = parameters.number(entry, key);
    if (value != std::round(value) || std::abs(value) > std::numeric_limits<int>::max()) {
      refuse(fmt::format("expected a whole number, not {}", value));
    }
    *target = static_cast<int>(value);
  }

  void operator()(bool* target) const {
    const auto* text = std::get_if<std::string>(&entry.value);
    const std::string word = text ? lower(*text) : "";
    *target = word == "true" || (word != "false" && expect<bool>("true or false"));
  }

  void operator()(std::string* target) const { *target = expect<std::string>("a string"); }

  void operator()(std::vector<std::string>* target) const {
    if (const auto* text = std::get_if<std::string>(&entry.value)) {
      const std::vector<std::string_view> names = split(*text, ", ");
      *target = {names.begin(), names.end()};
    } else {
      *target = expect<std::vector<std::string>>("a list of strings");
    }
  }

  void operator()(std::map<std::string, double>* target) const {
    target->clear();
    for (const auto& [name, formula] :
         expect<std::map<std::string, Formula>>("a table, as in { name = 0.5 }")) {
      const auto value = std::visit([](const auto& held) { return OptionValue(held); }, formula);
      (*target)[name] = parameters.number({value, entry.origin}, fmt::format("{}.{}", key, name));
    }
  }

  void operator()(Expression* target) const {
    *target = read_expression(entry, let, parameters, key);
  }

  void operator()(const EnumOption& target) const {
    const std::string choices = fmt::format("one of {}", fmt::join(target.names, ", "));
    const auto& name = expect<std::string>(choices);
    const auto found = std::ranges::find(target.names, lower(name), lower);
    if (found == target.names.end()) {
      refuse(fmt::format("{} (it is {})", unknown_name("value", name, target.names), choices));
    }
    target.set(found - target.names.begin());
  }
};

struct OptionRecorder {
  template <class T>
  OptionValue operator()(T* value) const {
    return *value;
  }
  OptionValue operator()(const EnumOption& option) const { return option.names.at(option.index); }
  OptionValue operator()(Expression* formula) const { return formula->text; }
  OptionValue operator()(int* value) const { return static_cast<double>(*value); }
  OptionValue operator()(std::map<std::string, double>* table) const {
    return std::map<std::string, Formula>(table->begin(), table->end());
  }
};

std::vector<const Expression*> formulas_of(const PolicyView& policy) {
  std::vector<const Expression*> formulas;
  for (const OptionView& option : policy.options) {
    if (const auto* formula = std::get_if<Expression*>(&option.target))
      formulas.push_back(*formula);
  }
  return formulas;
}

/// The keys that a policy takes beside its options.
std::vector<std::string> common_keys(const PolicyView& policy) {
  std::vector<std::string> keys{"kind"};
  if (policy.slot == Slot::exchange || policy.slot == Slot::correlation)
    keys.insert(keys.end(), {"weight", term_name_key});
  if (!formulas_of(policy).empty()) keys.emplace_back(let_key);
  return keys;
}

[[noreturn]] void refuse_option(const PolicyView& policy, const std::string& name,
                                const RecipeEntry& entry, const std::string& key) {
  std::vector<std::string> known = common_keys(policy);
  for (const OptionView& option : policy.options) known.push_back(option.name);
  throw RecipeError(entry.origin, fmt::format("{}: {} ('{}' has the keys {})", key,
                                              unknown_name("key", name, known), policy.kind,
                                              fmt::join(known, ", ")));
}

}  // namespace

OptionValue OptionView::value() const {
  OptionValue held = std::visit(OptionRecorder{}, target);
  return may_be_automatic && held == OptionValue(automatic) ? std::string("auto") : held;
}

std::string OptionView::type() const {
  if (const auto* option = std::get_if<EnumOption>(&target)) {
    return fmt::format("{}", fmt::join(option->names, " | "));
  }
  if (may_be_automatic) return "number | auto";
  constexpr std::array names{"number",          "integer",          "true | false", "string",
                             "list of strings", "table of numbers", "formula"};
  return names.at(target.index());
}

void read_options(const PolicyView& policy, const PolicyChoice& choice,
                  const Parameters& parameters, const std::string& key) {
  const std::vector<const Expression*> formulas = formulas_of(policy);
  const RecipeEntry* let =
      !formulas.empty() && choice.options.contains(let_key) ? &choice.options.at(let_key) : nullptr;
  for (const auto& [name, entry] : choice.options) {
    const auto option = std::ranges::find(policy.options, name,
                                          [](const OptionView& view) { return lower(view.name); });
    if (option == policy.options.end()) {
      const bool is_common = (name == let_key || name == term_name_key) &&
                             std::ranges::count(common_keys(policy), name) > 0;
      if (!is_common) refuse_option(policy, name, entry, key);
      if (std::holds_alternative<std::string>(entry.value) || name == let_key) continue;
      throw RecipeError(entry.origin, key + ".name: expected a string");
    }
    // A parameter of that name keeps its meaning.
    if (const auto* text = std::get_if<std::string>(&entry.value);
        option->may_be_automatic && text && lower(*text) == "auto" &&
        !parameters.values().contains(*text)) {
      *std::get<double*>(option->target) = automatic;
      continue;
    }
    std::visit(OptionReader{entry, parameters, fmt::format("{}.{}", key, name), let},
               option->target);
  }
  try {
    policy.validate();
  } catch (const FormulaError& error) {
    throw RecipeError(error.place, fmt::format("{} ({}): {}", key, policy.kind, error.reason));
  } catch (const InputError& error) {
    throw RecipeError(choice.origin, fmt::format("{} ({}): {}", key, policy.kind, error.what()));
  }
  if (let && std::ranges::all_of(formulas, &Expression::empty) && !formulas[0]->let.empty())
    throw RecipeError(let->origin, key + ".let has no effect, for the term has no formula");
}

std::size_t find_kind(const std::vector<std::string>& kinds, const PolicyChoice& choice,
                      const std::string& key) {
  if (kinds.empty()) {
    throw RecipeError(choice.origin,
                      fmt::format("{}: this program was built without that slot", key));
  }
  if (choice.kind.empty()) return 0;
  const std::string kind = lower(choice.kind);
  for (const std::string& wanted :
       {choice.means_bundled ? std::string(bundled_prefix) + kind : kind, kind}) {
    const auto found = std::ranges::find(kinds, wanted, lower);
    if (found != kinds.end()) return found - kinds.begin();
  }
  throw RecipeError(choice.origin,
                    fmt::format("{}: {} (this program has {})", key,
                                unknown_name("kind", choice.kind, kinds), fmt::join(kinds, ", ")));
}

PolicyChoice record_options(const PolicyView& policy) {
  PolicyChoice choice{.kind = policy.kind};
  for (const OptionView& option : policy.options) {
    choice.options[lower(option.name)] = {option.value()};
  }
  for (const Expression* formula : formulas_of(policy)) record_names(*formula, choice.options);
  return choice;
}

PolicyInfo describe(const PolicyView& policy) {
  PolicyInfo info{policy.slot, policy.kind, std::string(policy.description),
                  std::string(policy.citation), boost::core::demangle(policy.type->name())};
  for (const OptionView& option : policy.options) {
    info.options.push_back({option.name, option.type(), option.value(),
                            std::holds_alternative<EnumOption>(option.target)});
  }
  info.is_bundled = policy.is_bundled;
  return info;
}

const PolicyInfo* find_policy(const std::vector<PolicyInfo>& catalogue, std::string_view slot,
                              const std::string& kind) {
  const auto found = std::ranges::find_if(catalogue, [&](const PolicyInfo& policy) {
    return slot_name(policy.slot) == slot && lower(policy.kind) == lower(kind);
  });
  return found == catalogue.end() ? nullptr : &*found;
}

std::string_view slot_name(Slot slot) {
  constexpr std::array names{"exchange",    "correlation",    "reference", "expander",
                             "regularizer", "homo_condition", "kernel",    "dispersion"};
  return names.at(static_cast<std::size_t>(slot));
}

}  // namespace oepdh::detail
