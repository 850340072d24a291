#include "oepdh/job/detail/store/digests.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>

#include "oepdh/io/detail/wavefunction/trexio_orbitals.hpp"
#include "oepdh/job/detail/geometry/frozen.hpp"
#include "oepdh/recipe/detail/document.hpp"
#include "oepdh/recipe/detail/keys.hpp"
#include "oepdh/support/detail/code_digest.hpp"
#include "oepdh/support/detail/data_folders.hpp"
#include "oepdh/support/detail/digest.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/text_file.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

enum class DigestRule { current, first_release };

/// The flags that release 0.1.0 hashed. The list describes stored files, and never changes.
constexpr std::array first_release_flags{"basis",          "uncontract", "charge",   "multiplicity",
                                         "unrestricted",   "field",      "accuracy", "density-fit",
                                         "max-iterations", "ip-ea",      "relaxed"};
/// A bundled basis file is that of release 0.1.0 up to this line.
constexpr std::string_view later_elements_marker = "! Elements after Ar";

bool first_release_hashed(const std::string& kind, const std::string& option) {
  const auto lists = [](const std::string& key, const std::string& word) {
    static const std::string path = data_folder("recipes") + "/rules/first-release.toml";
    static const Document rules = parse_document(read_text(path), path);
    const toml::node* list = rules.find(key);
    if (!list) throw InputError("{} lacks the list '{}'", path, key);
    const OptionValue words = rules.as_entry(*list, key).value;
    return std::ranges::count(std::get<std::vector<std::string>>(words), word) > 0;
  };
  return !lists("kinds", kind) ||
         (lists("options", option) && !lists("added_later", kind + "." + option));
}

std::string files_digest(const std::vector<std::string>& files, DigestRule rule) {
  std::string content;
  for (const std::string& file : files) {
    const bool bundled = file.starts_with(data_folder("basis") + "/");
    std::error_code ignored;
    if (!std::filesystem::is_regular_file(file, ignored)) continue;
    if (bundled && rule == DigestRule::current) continue;
    if (is_trexio(file)) {
      content.append(std::istreambuf_iterator<char>(std::ifstream(file, std::ios::binary).rdbuf()),
                     {});
      continue;
    }
    const std::string text = read_text(file);
    content += bundled ? text.substr(0, text.find(later_elements_marker)) : text;
  }
  return short_digest(content);
}

void drop_defaults(PolicyChoice& choice, const PolicyInfo& policy, DigestRule rule) {
  for (const PolicyInfo::Option& option : policy.options) {
    // A default of a user's own policy can change, so its options always count.
    const bool counts = rule == DigestRule::first_release
                            ? first_release_hashed(policy.kind, option.name)
                            : !policy.is_bundled;
    const auto given = choice.options.find(option.name);
    if (!counts && given != choice.options.end() && given->second.value == option.standard)
      choice.options.erase(given);
  }
}

std::string recipe_digest(const Recipe& resolved, const std::vector<PolicyInfo>& catalogue,
                          DigestRule rule) {
  Recipe recipe = resolved;
  for_each_choice(recipe, [&](std::string_view slot, PolicyChoice& choice) {
    if (const PolicyInfo* policy = find_policy(catalogue, slot, choice.kind))
      drop_defaults(choice, *policy, rule);
  });
  const auto orbitals = std::exchange(recipe.orbitals, nullptr);
  return short_digest((orbitals ? recipe_digest(*orbitals, catalogue, rule) : "") +
                      format_recipe(recipe) + files_digest(recipe_inputs(recipe), rule));
}

/// A name that overrides have changed counts as it was.
Recipe with_former_names(Recipe resolved, const Recipe& source) {
  if (!source.former_name.empty()) resolved.name = source.former_name;
  if (resolved.orbitals) {
    resolved.orbitals =
        std::make_shared<Recipe>(with_former_names(*resolved.orbitals, *source.orbitals));
  }
  return resolved;
}

/// What a result depends on beside our sources. Usually empty.
std::string other_code(const Assembly& assembly) {
  std::string code = (assembly.has_users_policy ? program_digest() : "") + assembly.foreign_code;
  // A functional that its library warns of may be corrected in another build's.
  for (const ModelTerm& term : assembly.model.terms) {
    if (term.semilocal) code += term.semilocal->warning;
  }
  return code;
}

/// `common` describes what all points share.
std::vector<std::string> all_digests(const ScanPlan& plan, const std::string& common,
                                     const std::vector<PolicyInfo>& catalogue, DigestRule rule) {
  std::vector<std::string> recipes;
  for (std::size_t point = 0; point < plan.per_molecule(); ++point) {
    const Assembly assembly = plan.assemble(point);
    recipes.push_back(
        recipe_digest(with_former_names(assembly.resolved, assembly.source), catalogue, rule));
    if (const std::string code = other_code(assembly); !code.empty())
      recipes.back() = short_digest(recipes.back() + code);
  }
  std::vector<std::string> digests;
  std::map<const ScanMolecule*, std::string> systems;
  for (std::size_t point = 0; point < plan.size(); ++point) {
    const ScanMolecule& entry = plan.molecule(point);
    std::string& system = systems[&entry];
    if (system.empty()) {
      system = short_digest(
          common + (entry.failure ? "" : format_xyz(entry.molecule)) +
          (entry.electrons ? fmt::format("{}", fmt::join(*entry.electrons, ",")) : ""));
    }
    digests.push_back(system + recipes[point % plan.per_molecule()]);
  }
  return digests;
}

std::string option_text(const GivenOption& option) {
  const auto* text = std::get_if<std::string>(&option.value);
  return text ? *text : "";
}

std::string calculation_text(const Job& job) {
  std::string text = files_digest(basis_inputs(job), DigestRule::current);
  for (const GivenOption& option : calculation_options(job)) {
    text += fmt::format("\n{} {}", option.name, option_text(option));
  }
  return text + '\n';
}

/// What a resolved recipe's orbitals and terms depend on.
Recipe electronic_part(Recipe resolved) {
  resolved.name = resolved.citation = "";
  resolved.parameters.clear();
  resolved.kernel.reset();
  resolved.dispersion.reset();
  if (resolved.orbitals)
    resolved.orbitals = std::make_shared<Recipe>(electronic_part(*resolved.orbitals));
  return resolved;
}

}  // namespace

std::string method_digest(const Assembly& assembly, const Job& job,
                          const std::vector<PolicyInfo>& catalogue) {
  const Recipe recipe = electronic_part(assembly.resolved);
  std::string other_density;
  if (job.density_driven) {
    const Recipe other = recipe_of(*job.density_driven);
    other_density = format_recipe(other) + files_digest(recipe_inputs(other), DigestRule::current);
  }
  return short_digest(lower(calculation_text(job)) + other_density +
                      recipe_digest(recipe, catalogue, DigestRule::current) + other_code(assembly));
}

std::string response_digest(const std::string& method, const Assembly& assembly, const Job& job) {
  Recipe kernel_alone;
  kernel_alone.kernel = assembly.resolved.kernel;
  return short_digest(method + format_recipe(kernel_alone) +
                      (job.excitations.tamm_dancoff ? "tamm-dancoff" : ""));
}

std::string inputs_digest(const Recipe& recipe, const Job& job) {
  Recipe written = recipe;
  written.files.clear();
  return short_digest(calculation_text(job) + format_recipe(written) +
                      files_digest(recipe_inputs(written), DigestRule::current));
}

std::string molecule_digest(const Molecule& molecule) {
  std::string text = fmt::format("{} {}", molecule.charge, molecule.multiplicity);
  for (const Atom& atom : molecule.atoms) {
    text += fmt::format("\n{} {}", atom.atomic_number, atom.ghost);
    for (const double x : atom.position) text += fmt::format(" {}", std::llround(x * 1e9));
  }
  return short_digest(text);
}

std::vector<std::string> point_digests(const ScanPlan& plan, const Job& job,
                                       const std::vector<PolicyInfo>& catalogue) {
  std::vector<std::string> digests =
      all_digests(plan, calculation_text(job), catalogue, DigestRule::current);
  // A relaxed point starts from the one before it, and may end in another minimum for that.
  for (std::size_t point = 0; !job.freeze.empty() && point < digests.size(); ++point) {
    std::string text =
        fmt::format("{} {} {} {}", point % plan.series_length() == 0 ? "" : digests[point - 1],
                    job.max_force.value_or(0), job.max_steps, job.units == LengthUnit::bohr);
    for (const FrozenCoordinate& one : plan.molecule(point).frozen) text += " " + frozen_text(one);
    digests[point] = short_digest(digests[point] + text);
  }
  return digests;
}

std::vector<std::string> point_digests_of_first_release(const ScanPlan& plan, const Job& job,
                                                        const std::vector<PolicyInfo>& catalogue) {
  if (!job.freeze.empty()) return {};
  const std::vector<GivenOption> effective = calculation_options(job);
  for (const GivenOption& option : effective) {
    if (std::ranges::count(first_release_flags, option.name) == 0) return {};
  }
  const std::vector<GivenOption> typed = job.given_options.value_or(effective);
  std::string common = "0.1.0 " + files_digest(basis_inputs(job), DigestRule::first_release);
  for (const char* flag : first_release_flags) {
    const auto found = std::ranges::find(typed, flag, &GivenOption::name);
    common += found == typed.end() ? "\nfalse " : "\ntrue " + option_text(*found);
  }
  return all_digests(plan, common, catalogue, DigestRule::first_release);
}

}  // namespace oepdh::detail
