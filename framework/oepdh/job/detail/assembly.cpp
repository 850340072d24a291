#include "oepdh/job/detail/assembly.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "oepdh/io/orbital_file.hpp"
#include "oepdh/recipe/detail/format.hpp"
#include "oepdh/recipe/detail/keys.hpp"
#include "oepdh/support/detail/strings.hpp"

namespace oepdh::detail {
namespace {

/// The options of a term's former kind that shaped the method, and that the new one goes without.
std::vector<std::string> lost_options(const PolicyChoice& choice, const PolicyChoice& resolved,
                                      const PolicyInfo* former) {
  std::vector<std::string> lost;
  for (const auto& item : choice.replaced->options) {
    const std::string& name = item.first;
    const OptionValue& value = item.second.value;
    const auto chose_a_method = [&](const PolicyInfo::Option& option) {
      return option.name == name && option.is_enum && option.standard != value;
    };
    const bool is_lost = resolved.options.contains(name)
                             ? resolved.options.at(name).value != value
                             : former && std::ranges::any_of(former->options, chose_a_method);
    if (is_lost && !choice.options.contains(name))
      lost.push_back(fmt::format("{} = {}", name, format_value(value)));
  }
  return lost;
}

class Completion {
 public:
  Completion(Assembly& assembly, const std::vector<PolicyInfo>& catalogue)
      : assembly_(assembly), catalogue_(catalogue) {}

  void go_through(Recipe& source, const Recipe& resolved) {
    std::ranges::copy(source.warnings, std::back_inserter(assembly_.warnings));
    for_each_choice(resolved, [&](std::string_view slot, const PolicyChoice& choice) {
      assembly_.has_users_policy = assembly_.has_users_policy || is_users(slot, choice);
    });
    for (const TermsKey& key : terms_keys) {
      for (std::size_t index = 0; TermChoice & term : source.*key.member) {
        const PolicyChoice& made = (resolved.*key.member).at(index++).policy;
        warn_of_lost_options(key.name, term.policy, made);
        settle_kind(key.name, term.policy, made);
      }
    }
    for (const SlotKey& key : slot_keys) {
      if (source.*key.member && resolved.*key.member)
        settle_kind(key.name, *(source.*key.member), *(resolved.*key.member));
    }
    if (!source.orbitals) return;
    Recipe orbitals = *source.orbitals;
    go_through(orbitals, *resolved.orbitals);
    source.orbitals = std::make_shared<const Recipe>(std::move(orbitals));
  }

 private:
  [[nodiscard]] bool is_users(std::string_view slot, const PolicyChoice& choice) const {
    const PolicyInfo* policy = find_policy(catalogue_, slot, choice.kind);
    return policy && !policy->is_bundled;
  }

  void settle_kind(std::string_view slot, PolicyChoice& asked, const PolicyChoice& made) {
    // Written out, the recipe must still mean the hidden one.
    if (made.kind.starts_with(bundled_prefix)) asked.kind = made.kind;
    if (!asked.means_bundled || !is_users(slot, made)) return;
    assembly_.warnings.push_back(fmt::format(
        "{}: this program lacks the bundled '{}', and runs its own in that place, so the result is "
        "not that of the bundled recipe",
        asked.origin, made.kind));
  }

  void warn_of_lost_options(std::string_view slot, const PolicyChoice& asked,
                            const PolicyChoice& made) {
    if (!asked.replaced) return;
    const std::vector<std::string> lost =
        lost_options(asked, made, find_policy(catalogue_, slot, asked.replaced->kind));
    if (lost.empty()) return;
    assembly_.warnings.push_back(fmt::format(
        "{}: a new kind starts from its own defaults, so the {} term '{}' goes without the {} of "
        "the one that it replaces; set again what it should keep",
        asked.origin, slot, made.kind, fmt::join(lost, " and ")));
  }

  Assembly& assembly_;
  const std::vector<PolicyInfo>& catalogue_;
};

}  // namespace

void refuse_python_files(const Recipe& recipe, const std::vector<std::string>& known) {
  for (const std::string& file : recipe.python) {
    if (std::ranges::count(known, file) > 0) continue;
    throw InputError(fmt::format(
        "the recipe '{}' names the Python file '{}', whose code would run. If you trust it, name "
        "the recipe yourself and add --allow-python (in Python, allow_python=True)",
        recipe.name, file));
  }
}

void complete(Assembly& assembly, const std::vector<PolicyInfo>& catalogue) {
  if (const auto& orbitals = assembly.source.orbitals;
      orbitals && !orbitals->orbital_file.empty()) {
    assembly.model.given_orbitals = [path = orbitals->orbital_file,
                                     oep = assembly.oep](const System& system) {
      return load_orbitals(path, system, oep);
    };
  }
  assembly.warnings = range_warnings(assembly.model);
  if (assembly.model.formula)
    std::ranges::copy(formula_warnings(*assembly.model.formula),
                      std::back_inserter(assembly.warnings));
  Completion(assembly, catalogue).go_through(assembly.source, assembly.resolved);
}

}  // namespace oepdh::detail
