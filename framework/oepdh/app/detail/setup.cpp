#include "oepdh/app/detail/setup.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "oepdh/app/detail/console.hpp"
#include "oepdh/integrals/fitting_basis.hpp"
#include "oepdh/io/basis_library.hpp"
#include "oepdh/io/detail/basis_names.hpp"
#include "oepdh/recipe/detail/keys.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/suggest.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/machine.hpp"

namespace oepdh::detail {
namespace {

constexpr const char* default_recipe = "oep-1dh";
constexpr const char* default_basis = "cc-pVTZ";

std::size_t memory_argument(const Arguments& arguments) {
  if (!arguments.has("memory")) return 0;
  const std::string text = lower(arguments.text("memory"));
  const std::size_t at = text.find_first_of("kmgt");
  if (at != std::string::npos) {
    const std::optional<double> amount = parse_real(trim(text.substr(0, at)));
    const std::string ending = text.substr(at + 1);
    const auto power = static_cast<double>(std::string_view("kmgt").find(text[at]) + 1);
    const double bytes = amount.value_or(0) * std::pow(ending == "ib" ? 1024 : 1000, power);
    if ((ending.empty() || ending == "b" || ending == "ib") && bytes >= 1 && bytes < 1e18) {
      return static_cast<std::size_t>(bytes);
    }
  }
  arguments.refuse("memory", "a size with its unit, such as 500MB, 8GB or 8GiB");
}

Settings settings_argument(const Arguments& arguments) {
  Settings settings{.memory = memory_argument(arguments)};
  const std::string accuracy = arguments.choice("accuracy", "default");
  if (accuracy == "fast") settings.accuracy = Accuracy::fast;
  if (accuracy == "tight") settings.accuracy = Accuracy::tight;
  if (arguments.has("field")) {
    const auto field = parse_numbers(arguments.text("field"));
    const auto too_strong = [](double component) { return std::abs(component) > 1; };
    if (!field || field->size() != 3 || std::ranges::any_of(*field, too_strong)) {
      arguments.refuse("field", "X,Y,Z in atomic units, each at most 1 in size, such as 0,0,0.001");
    }
    std::ranges::copy(*field, settings.field.begin());
  }
  return settings;
}

void append_basis_files(std::vector<std::string>& files, const std::string& basis,
                        const std::string& place) {
  if (basis.empty()) return;
  for (const BasisChoice& choice : parse_basis_choices(basis)) {
    const std::vector<std::string> found = basis_files(choice.set);
    if (found.empty()) {
      std::vector<std::string> known;
      for (const BasisEntry& entry : list_basis_sets()) known.push_back(entry.name);
      throw InputError(place + ": " + unknown_name("basis set or file", choice.set, known));
    }
    files.push_back(found.front());
  }
}

}  // namespace

Recipe chosen_recipe(const Application& application, const Arguments& arguments,
                     const std::string& name) {
  if (name.empty() && !application.recipe.empty()) {
    return with_overrides(parse_recipe(application.recipe, "built-in recipe"),
                          arguments.texts("set"));
  }
  return load_recipe(name.empty() ? default_recipe : name, arguments.texts("set"));
}

void warn_of_idle_settings(const Assembly& assembly, bool uses_oep) {
  for (const std::string& name : unused_parameters(assembly.source)) {
    warn(fmt::format("{}: no expression uses the parameter '{}'",
                     assembly.source.parameters.at(name).origin, name));
  }
  for (const SlotKey& key : slot_keys) {
    const auto& choice = assembly.source.*key.member;
    if (!uses_oep && key.section == "oep" && choice && choice->origin.starts_with("--set ")) {
      warn(fmt::format("{} has no effect on {}: no term has potential = \"local\"", choice->origin,
                       assembly.source.name));
    }
  }
}

std::vector<std::string> recipe_inputs(const Recipe& recipe) {
  std::vector<std::string> files = recipe.files;
  const auto add = [&](const PolicyChoice& choice) {
    if (!choice.options.contains("basis")) return;
    const RecipeEntry& entry = choice.options.at("basis");
    const auto* basis = std::get_if<std::string>(&entry.value);
    if (basis) append_basis_files(files, *basis, entry.origin);
  };
  for (const TermsKey& key : terms_keys) {
    for (const TermChoice& term : recipe.*key.member) add(term.policy);
  }
  for (const SlotKey& key : slot_keys) {
    if (const auto& choice = recipe.*key.member) add(*choice);
  }
  return files;
}

SystemRequest::SystemRequest(const Arguments& arguments)
    : basis_(arguments.has("basis") ? arguments.text("basis") : default_basis),
      uncontract_(arguments.has("uncontract") || !arguments.has("basis")),
      charge_(arguments.integer("charge", -10'000, 10'000)),
      multiplicity_(arguments.integer("multiplicity", 1, 10'000)),
      unit_(arguments.choice("units", "") == "bohr" ? LengthUnit::bohr : LengthUnit::angstrom),
      settings_(settings_argument(arguments)) {
  if (arguments.has("density-fit")) fitting_ = arguments.text("density-fit");
}

std::vector<std::string> SystemRequest::inputs() const {
  std::vector<std::string> files;
  append_basis_files(files, basis_, "--basis");
  append_basis_files(files, fitting_.value_or(""), "--density-fit");
  return files;
}

void SystemRequest::share_memory(int processes) {
  if (settings_.memory == 0) settings_.memory = memory_limit() / 4 * 3 / processes;
}

std::unique_ptr<System> SystemRequest::make(Molecule molecule) const {
  // A file's multiplicity belongs to the file's charge.
  if (charge_ && *charge_ != molecule.charge) molecule.multiplicity = 0;
  molecule.charge = charge_.value_or(molecule.charge);
  molecule.multiplicity = multiplicity_.value_or(molecule.multiplicity);
  validate(molecule);
  BasisSet basis = load_basis(basis_, molecule);
  if (uncontract_) basis = uncontracted(basis);
  return finish(std::move(molecule), std::move(basis), !uncontract_);
}

std::unique_ptr<System> SystemRequest::make(Molecule molecule, BasisSet basis) const {
  return finish(std::move(molecule), std::move(basis), false);
}

std::unique_ptr<System> SystemRequest::finish(Molecule molecule, BasisSet basis,
                                              bool has_published_fit) const {
  Settings settings = settings_;
  std::optional<BasisSet>& fitting = settings.fitting_basis;
  if (fitting_ && !fitting_->empty()) {
    fitting = load_auxiliary_basis(*fitting_, molecule);
  } else if (fitting_) {
    if (has_published_fit) fitting = load_matching_fitting_basis(basis_, molecule);
    if (!fitting) fitting = generate_fitting_basis(molecule, basis);
  }
  for (const std::string& warning : basis.warnings) warn(warning);
  return std::make_unique<System>(std::move(molecule), std::move(basis), std::move(settings));
}

SolveOptions solve_options(const Arguments& arguments) {
  SolveOptions options{.unrestricted = arguments.has("unrestricted")};
  const std::string stability = arguments.choice("stability", "follow");
  if (stability == "check") options.stability = StabilityMode::check;
  if (stability == "off") options.stability = StabilityMode::off;
  arguments.needs("break-symmetry", stability == "follow", "--stability follow");
  options.break_symmetry = arguments.has("break-symmetry");
  options.max_iterations =
      arguments.integer("max-iterations", 1, 100'000).value_or(options.max_iterations);
  return options;
}

std::string announce(const std::string& recipe, const System& system) {
  return fmt::format("{}: {} electrons, {} functions of {}, {} thread{}", recipe,
                     system.molecule().electron_count(), system.basis().size(), system.basis().name,
                     thread_count(), thread_count() == 1 ? "" : "s");
}

}  // namespace oepdh::detail
