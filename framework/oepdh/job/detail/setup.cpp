#include "oepdh/job/detail/setup.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "oepdh/io/basis_library.hpp"
#include "oepdh/io/detail/basis/basis_formats.hpp"
#include "oepdh/io/detail/basis/basis_names.hpp"
#include "oepdh/io/detail/basis/even_tempered.hpp"
#include "oepdh/job/detail/system_maker.hpp"
#include "oepdh/recipe/detail/keys.hpp"
#include "oepdh/recipe/detail/recipe_error.hpp"
#include "oepdh/support/detail/suggest.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/machine.hpp"

namespace oepdh::detail {
namespace {

constexpr const char* default_recipe = "oep-1dh";

void append_basis_files(std::vector<std::string>& files, const std::string& basis,
                        const std::string& place) {
  if (basis.empty()) return;
  for (const BasisChoice& choice : parse_basis_choices(basis)) {
    if (is_even_tempered(choice.set)) continue;
    const std::vector<std::string> found = basis_files(choice.set);
    if (found.empty()) {
      const bool is_path = choice.set.find('/') != std::string::npos;
      const BasisFile* exchange = is_path ? nullptr : from_basis_set_exchange(choice.set);
      if (exchange && !exchange->empty()) continue;
      std::vector<std::string> known{std::string(even_tempered_name)};
      for (const BasisEntry& entry : list_basis_sets()) known.push_back(entry.name);
      throw RecipeError(place, unknown_name("basis set or file", choice.set, known) + "; " +
                                   (exchange || is_path ? "" : basis_exchange_advice) +
                                   basis_file_advice);
    }
    files.push_back(found.front());
  }
}

}  // namespace

Recipe chosen_recipe(const ErasedPipeline& pipeline, const Job& job, std::size_t index) {
  if (job.recipes.empty()) {
    if (pipeline.recipe.empty()) return load_recipe(default_recipe, job.set);
    return with_overrides(parse_recipe(pipeline.recipe, "built-in recipe"), job.set);
  }
  const RecipeSource& source = job.recipes.at(index);
  if (const auto* name = std::get_if<std::string>(&source)) return load_recipe(*name, job.set);
  return with_overrides(std::get<Recipe>(source), job.set);
}

Recipe recipe_of(const RecipeSource& source) {
  const auto* name = std::get_if<std::string>(&source);
  return name ? load_recipe(*name) : std::get<Recipe>(source);
}

RecipeList::RecipeList(const Job& job, const ErasedPipeline& pipeline) : pipeline_(pipeline) {
  for (std::size_t index = 0; index < std::max<std::size_t>(1, job.recipes.size()); ++index) {
    recipes_.push_back(chosen_recipe(pipeline, job, index));
    const auto* name =
        job.recipes.empty() ? nullptr : std::get_if<std::string>(&job.recipes[index]);
    std::string label = name ? *name : recipes_.back().name;
    if (!name && std::ranges::count(labels_, label) > 0) label += fmt::format("#{}", index + 1);
    labels_.push_back(label);
  }
}

Assembly RecipeList::assemble(Variant variant, const std::string& neighbour) const {
  if (!neighbour.empty()) variant.overrides.push_back(neighbour);
  return pipeline_.assemble(with_overrides(recipes_.at(variant.recipe), variant.overrides));
}

std::string set_label(const SetSource& set) {
  const auto* typed = std::get_if<std::string>(&set);
  return typed ? *typed : std::get<BenchmarkSet>(set).name;
}

std::vector<std::string> recipe_inputs(const Recipe& recipe) {
  std::vector<std::string> files = recipe.files;
  if (!recipe.orbital_file.empty()) files.push_back(recipe.orbital_file);
  for_each_choice(recipe, [&](std::string_view /*slot*/, const PolicyChoice& choice) {
    if (choice.options.contains(spline_key)) {
      const auto* path = std::get_if<std::string>(&choice.options.at(spline_key).value);
      if (path && !path->empty()) files.push_back(*path);
    }
    if (!choice.options.contains("basis")) return;
    const RecipeEntry& entry = choice.options.at("basis");
    const auto* basis = std::get_if<std::string>(&entry.value);
    if (basis) append_basis_files(files, *basis, entry.origin);
  });
  if (recipe.orbitals)
    std::ranges::copy(recipe_inputs(*recipe.orbitals), std::back_inserter(files));
  return files;
}

std::optional<std::string> recipe_argument(const ErasedPipeline& pipeline, const Job& job,
                                           std::size_t index) {
  if (job.recipes.empty())
    return pipeline.recipe.empty() ? std::optional<std::string>(default_recipe) : std::nullopt;
  const auto* named = std::get_if<std::string>(&job.recipes.at(index));
  return named ? std::optional(*named) : std::nullopt;
}

std::optional<std::string> semicanonical_form(const ErasedPipeline& pipeline, const Job& job,
                                              std::size_t index) {
  const std::string name = recipe_argument(pipeline, job, index).value_or("");
  if (!name.starts_with("oep")) return std::nullopt;
  const std::vector<std::string> forms = recipe_forms(name);
  return forms.empty() ? std::nullopt : std::optional(forms.front());
}

JobError with_recipe_advice(JobError failure, const ErasedPipeline& pipeline, const Job& job,
                            std::size_t index) {
  if (!is_convergence_failure(failure.kind)) return failure;
  const auto form = semicanonical_form(pipeline, job, index);
  if (!form) return failure;
  const std::string name = recipe_argument(pipeline, job, index).value_or("");
  std::string standard = name.substr(name.starts_with("oep-") ? 4 : 0);
  try {
    load_recipe(standard);
  } catch (const InputError&) {
    standard = name;
  }
  failure.message += fmt::format(
      "\nTry --recipe {}, which is made for such cases, or oo-{}, which has no local potential",
      *form, standard);
  return failure;
}

std::vector<std::string> named_inputs(const Job& job) {
  if (job.task == Task::invert) return {job.density};
  std::vector<std::string> names;
  for (const MoleculeSource& source : job.molecules) {
    if (const auto* name = std::get_if<std::string>(&source)) names.push_back(*name);
  }
  for (const SetSource& set : job.sets) names.push_back(set_label(set));
  return names;
}

std::vector<std::string> basis_inputs(const Job& job) {
  std::vector<std::string> files;
  append_basis_files(files, orbital_basis_name(job), "--basis");
  append_basis_files(files, job.density_fit.value_or(""), "--density-fit");
  append_basis_files(files, job.ecp, "--ecp");
  append_basis_files(files, job.extrapolate, "--extrapolate");
  return files;
}

void warn_of_geometry(const GeometryNotes& notes, const Job& job, Journal& journal) {
  journal.warn(notes.general);
  if (job.solver.electrons) return;
  if (!job.charge) journal.warn(notes.on_charge);
  if (!job.multiplicity) journal.warn(notes.on_multiplicity);
}

Molecule chosen_molecule(const Job& job, Journal& journal) {
  if (const auto* molecule = std::get_if<Molecule>(&job.molecules.front())) return *molecule;
  GeometryNotes notes;
  Molecule molecule = load_molecule(std::get<std::string>(job.molecules.front()), job.units, notes);
  warn_of_geometry(notes, job, journal);
  return molecule;
}

std::string announce(const std::string& recipe, const System& system,
                     const std::optional<Electrons>& electrons) {
  return fmt::format(
      "{}: {:g} electrons, {} functions of {}, {} thread{}", recipe,
      electrons ? (*electrons)[0] + (*electrons)[1] : system.molecule().electron_count(),
      system.basis().size(), system.basis().name, thread_count(), thread_count() == 1 ? "" : "s");
}

}  // namespace oepdh::detail
