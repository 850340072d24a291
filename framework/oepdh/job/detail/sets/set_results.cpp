#include "oepdh/job/detail/sets/set_results.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "oepdh/analysis/density.hpp"
#include "oepdh/io/detail/sets/quantities.hpp"
#include "oepdh/job/detail/sets/set_rows.hpp"
#include "oepdh/job/detail/setup.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/units.hpp"

namespace oepdh::detail {
namespace {

using Recipes = std::vector<RecipeRecords>;

const char* unit_name(Quantity quantity) { return names_of(quantity).unit; }

/// Of the first species that failed; null if none did.
const Reactant* failed_reactant(const Reaction& reaction, const PlannedSet& set,
                                const SpeciesRecords& records) {
  for (const Reactant& reactant : reaction.stoichiometry) {
    if (!records.at(set.species.at(reactant.molecule)).converged()) return &reactant;
  }
  return nullptr;
}

bool solved_by_all(const Reaction& reaction, const PlannedSet& set, const Recipes& recipes) {
  return std::ranges::none_of(recipes, [&](const RecipeRecords& recipe) {
    return failed_reactant(reaction, set, recipe.records) != nullptr;
  });
}

ErrorSummary error_summary(const std::vector<double>& errors) {
  if (errors.empty()) return {};
  const Eigen::Map<const Eigen::ArrayXd> all(errors.data(), std::ssize(errors));
  return {errors.size(), all.abs().mean(), all.mean(), std::sqrt(all.square().mean()),
          all.abs().maxCoeff()};
}

/// The sets have one role and one quantity.
StatisticsRow recipe_statistics(const std::vector<const PlannedSet*>& sets,
                                const RecipeRecords& recipe, const Recipes& recipes) {
  std::vector<double> common;
  std::vector<double> own;
  std::vector<double> driven;
  std::size_t failed = 0;
  for (const PlannedSet* set : sets) {
    for (const Reaction& reaction : set->reactions) {
      const std::optional<double> value = reaction_value(reaction, *set, recipe.records);
      failed += value ? 0 : 1;
      if (!value) continue;
      own.push_back(*value - reaction.reference);
      if (!solved_by_all(reaction, *set, recipes)) continue;
      common.push_back(own.back());
      if (const auto part = density_driven_part(reaction, *set, recipe.records))
        driven.push_back(*part);
    }
  }
  return {.set = {},
          .role = sets.front()->stated_role,
          .recipe = recipe.label,
          .unit = unit_name(sets.front()->quantity),
          .common = error_summary(common),
          .failed = failed,
          .own = error_summary(own),
          .density_driven = driven.empty() ? Omittable<ErrorSummary>() : error_summary(driven),
          .kind = names_of(sets.front()->quantity).rows};
}

void add_published(std::vector<PublishedRow>& rows, const PlannedSet& set, const Recipes& recipes) {
  for (const std::string& functional : set.published) {
    std::vector<double> errors;
    for (const Reaction& reaction : set.reactions) {
      if (!reaction.published.contains(functional) || !solved_by_all(reaction, set, recipes))
        continue;
      errors.push_back(reaction.published.at(functional) - reaction.reference);
    }
    rows.push_back(
        {set.name, set.stated_role, functional, unit_name(set.quantity), error_summary(errors)});
  }
}

ReactionRow reaction_row(const Reaction& reaction, const PlannedSet& set,
                         const RecipeRecords& recipe) {
  const std::optional<double> value = reaction_value(reaction, set, recipe.records);
  const Reactant* failed = failed_reactant(reaction, set, recipe.records);
  const std::optional<double> driven = density_driven_part(reaction, set, recipe.records);
  return {.set = set.name,
          .role = set.stated_role,
          .name = reaction.name,
          .recipe = recipe.label,
          .value = value,
          .reference = reaction.reference,
          .error = value ? std::optional(*value - reaction.reference) : std::nullopt,
          .unit = unit_name(set.quantity),
          .status = failed ? recipe.records.at(set.species.at(failed->molecule)).status
                           : SolveStatus::converged,
          .message = failed ? failed->molecule + " failed" : "",
          .published = reaction.published,
          .equation = set.equations.at(reaction.name),
          .density_driven = driven ? *driven : Omittable<double>()};
}

SpeciesRow species_row(const Species& species, const RecipeRecords& recipe,
                       const SpeciesRecord& record) {
  SpeciesRow row{species.name,
                 recipe.label,
                 {},
                 record.status,
                 record.message,
                 record.iterations,
                 record.warnings,
                 record.spin_squared,
                 {},
                 {},
                 {}};
  if (!record.converged()) return row;
  row.energy = record.total_energy();
  row.dispersion = record.dispersion;
  if (record.energy_on_other_density)
    row.energy_on_other_density = *record.energy_on_other_density + record.dispersion;
  const std::vector<ModelTerm>& terms = recipe.assembly.model.terms;
  if (!record.terms || record.terms->size() != terms.size()) return row;
  std::vector<SpeciesTerm>& by_term = row.terms.emplace();
  for (std::size_t t = 0; t < terms.size(); ++t) {
    if (!terms[t].only_for_orbitals)
      by_term.push_back({terms[t].slot, terms[t].label, terms[t].weight, (*record.terms)[t]});
  }
  return row;
}

/// Warnings that differ only in their numbers are given once, with the names of their species.
void pass_on_warnings(const SetPlan& plan, const RecipeRecords& recipe, Journal& journal) {
  std::map<std::string, std::pair<std::string, std::vector<std::size_t>>> kinds;
  for (const auto& [number, record] : recipe.records) {
    for (const std::string& text : record.warnings) {
      std::string kind = text;
      std::erase_if(kind, [](char c) { return is_digit(c) || c == '.' || c == '-'; });
      auto& entry = kinds.try_emplace(kind, text, std::vector<std::size_t>{}).first->second;
      entry.second.push_back(number);
    }
  }
  for (const auto& item : kinds) {
    const auto& [text, numbers] = item.second;
    std::vector<std::string> all;
    for (const std::size_t number : numbers) all.push_back(plan.species()[number].name);
    const std::vector<std::string> names = first_names(all, 12, "more");
    const std::string others =
        fmt::format(" (likewise {})", fmt::join(names.begin() + 1, names.end(), ", "));
    journal.warn("{}, {}: {}{}{}", names.front(), recipe.label, text,
                 names.size() > 1 ? others : "", rows_with(plan, numbers));
  }
}

void add_species_failures(ResultRecord& result, const SpeciesPool& pool, const Recipes& recipes,
                          const Job& job, Journal& journal) {
  std::vector<JobError> failures;
  for (std::size_t index = 0; index < recipes.size(); ++index) {
    for (const auto& [number, record] : recipes[index].records) {
      if (record.converged()) continue;
      const JobError failure{
          record.failure_kind(),
          fmt::format("{}, {}: {}{}", pool.plan().species()[number].name, recipes[index].label,
                      record.message, rows_with(pool.plan(), {number}))};
      failures.push_back(with_recipe_advice(failure, pool.recipe_list().pipeline(), job, index));
    }
  }
  journal.add_failures(result, failures);
}

}  // namespace

std::optional<double> reaction_value(const Reaction& reaction, const PlannedSet& set,
                                     const SpeciesRecords& records) {
  if (failed_reactant(reaction, set, records)) return std::nullopt;
  const std::optional<Property> property = property_of(reaction, set.quantity);
  double sum = 0;
  for (const Reactant& reactant : reaction.stoichiometry) {
    const SpeciesRecord& record = records.at(set.species.at(reactant.molecule));
    const double value = property ? record.properties.of(*property).value() : record.total_energy();
    sum += reactant.coefficient * (atomic_unit_of(set.quantity) * value);
  }
  return sum;
}

std::vector<StatisticsRow> set_statistics(const SetPlan& plan, const Recipes& recipes) {
  std::vector<StatisticsRow> rows;
  for (const PlannedSet& set : plan.sets()) {
    for (const RecipeRecords& recipe : recipes)
      rows.emplace_back(recipe_statistics({&set}, recipe, recipes)).set = set.name;
  }
  return rows;
}

std::vector<StatisticsRow> overall_statistics(const SetPlan& plan, const Recipes& recipes) {
  std::map<std::pair<Role, Quantity>, std::vector<const PlannedSet*>> groups;
  for (const PlannedSet& set : plan.sets()) groups[{set.role, set.quantity}].push_back(&set);
  std::vector<StatisticsRow> rows;
  for (const auto& group : groups) {
    for (const RecipeRecords& recipe : recipes)
      rows.push_back(recipe_statistics(group.second, recipe, recipes));
  }
  return rows;
}

void add_set_results(ResultRecord& result, const SpeciesPool& pool, const Recipes& recipes,
                     const Job& job, Journal& journal) {
  const SetPlan& plan = pool.plan();
  add_species_failures(result, pool, recipes, job, journal);
  result.converged = result.errors.empty();
  AssessmentRecord& tables = result.assessment.emplace();
  tables.statistics = set_statistics(plan, recipes);
  tables.overall = overall_statistics(plan, recipes);
  for (const PlannedSet& set : plan.sets()) {
    const auto common = std::ranges::count_if(
        set.reactions, [&](const Reaction& one) { return solved_by_all(one, set, recipes); });
    tables.sets.push_back({set.name, set.stated_role, set.description, set.citation,
                           unit_name(set.quantity), std::ssize(set.reactions), common});
    if (common < std::ssize(set.reactions)) {
      journal.warn("{}: the statistics use the {} of {} reactions that {} solved", set.name, common,
                   set.reactions.size(), recipes.size() > 1 ? "all recipes" : "the recipe");
    }
    add_published(tables.published, set, recipes);
    for (const Reaction& reaction : set.reactions) {
      for (const RecipeRecords& recipe : recipes)
        tables.reactions.push_back(reaction_row(reaction, set, recipe));
    }
  }
  if (job.worst > 0) tables.worst = worst_reactions(tables, job.worst);
  if (job.density_driven) tables.density_recipe = format_recipe(recipe_of(*job.density_driven));
  const bool has_dipoles =
      std::ranges::count(plan.sets(), Quantity::dipole, &PlannedSet::quantity) > 0;
  for (const RecipeRecords& recipe : recipes) {
    tables.recipes[recipe.label] = format_recipe(recipe.assembly.source);
    for (const auto& [number, record] : recipe.records) {
      tables.species.push_back(species_row(plan.species()[number], recipe, record));
    }
    pass_on_warnings(plan, recipe, journal);
    const Model& model = recipe.assembly.model;
    if (has_dipoles && (uses(model, Treatment::after_scf) || uses(model, Treatment::optimized)) &&
        !has_relaxed_density(model)) {
      journal.warn(recipe.label +
                   " has no relaxed density, so its dipoles are those of its "
                   "orbitals, without the terms that are added afterwards");
    }
  }
}

}  // namespace oepdh::detail
