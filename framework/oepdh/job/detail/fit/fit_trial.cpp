#include "oepdh/job/detail/fit/fit_trial.hpp"

#include <algorithm>
#include <cmath>

#include "oepdh/job/detail/sets/set_results.hpp"
#include "oepdh/recipe/detail/keys.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/units.hpp"

namespace oepdh::detail {
namespace {

std::string text_without_weights(Recipe resolved) {
  resolved.parameters.clear();
  resolved.dispersion.reset();
  for (const TermsKey& key : terms_keys) {
    for (TermChoice& term : resolved.*key.member) term.weight = {1.0};
  }
  return format_recipe(resolved);
}

/// For each neighbour, the share by which each term's weight changes. Nothing unless that is all.
std::optional<std::vector<std::vector<double>>> weight_changes(const RecipeList& recipe_list,
                                                               const Variant& variant) {
  const Assembly base = recipe_list.assemble(variant);
  if (base.model.formula) return {};
  std::vector<std::vector<double>> changes;
  for (const std::string& neighbour : variant.neighbours) {
    const Assembly moved = recipe_list.assemble(variant, neighbour);
    if (text_without_weights(moved.resolved) != text_without_weights(base.resolved)) return {};
    std::vector<double>& shares = changes.emplace_back();
    for (std::size_t t = 0; const ModelTerm& term : base.model.terms) {
      const double change = moved.model.terms.at(t++).weight - term.weight;
      if (change != 0 && term.weight == 0) return {};
      shares.push_back(change == 0 ? 0 : change / term.weight);
    }
  }
  return changes;
}

void add_rough_changes(SpeciesRecord& record, const std::vector<std::vector<double>>& weights) {
  if (!record.converged()) return;
  for (const std::vector<double>& shares : weights) {
    double change = 0;
    for (std::size_t t = 0; t < shares.size(); ++t) {
      change += shares[t] * record.terms.value().at(t);
    }
    record.changes.push_back({change, {}});
  }
}

}  // namespace

Trial::Trial(SpeciesPool& pool, const FreeParameters& parameters, Vector point, bool may_be_rough)
    : plan_(&pool.plan()), parameters_(&parameters), point_(std::move(point)) {
  Variant variant = parameters.variant(point_);
  std::vector<std::pair<Index, double>> steps;
  for (Index k = 0; k < point_.size(); ++k) {
    if (!parameters.all()[k].electronic) continue;
    auto [step, neighbour] = parameters.neighbour(point_, k);
    steps.emplace_back(k, step);
    variant.neighbours.push_back(std::move(neighbour));
  }
  const SpeciesNeeds needs = plan_->needs({Role::training});
  const bool energies_alone =
      std::ranges::all_of(needs, [](const auto& need) { return need.second.empty(); });
  const auto weights = may_be_rough && energies_alone && !steps.empty()
                           ? weight_changes(pool.recipe_list(), variant)
                           : std::nullopt;
  rough_ = weights.has_value();
  if (rough_) variant.neighbours.clear();
  records_ = std::move(pool.solve({variant}, needs).front());
  for (auto& item : records_) {
    if (weights) add_rough_changes(item.second, *weights);
  }
  add_rows(steps);
}

void Trial::add_rows(const std::vector<std::pair<Index, double>>& steps) {
  double total_weight = 0;
  for (const PlannedSet& set : plan_->sets()) {
    const double unit = atomic_unit_of(set.quantity);
    for (const Reaction& reaction : set.reactions) {
      const double weight = set.role == Role::training ? set.weight * reaction.weight : 0;
      const auto value = weight > 0 ? reaction_value(reaction, set, records_) : std::nullopt;
      if (!value) continue;
      const std::optional<Property> property = property_of(reaction, set.quantity);
      Vector derivatives = Vector::Zero(point_.size());
      for (const Reactant& reactant : reaction.stoichiometry) {
        const SpeciesRecord& record = records_.at(set.species.at(reactant.molecule));
        for (std::size_t n = 0; const auto& [k, step] : steps) {
          const SpeciesChange& moved = record.changes.at(n++);
          const double change = property ? moved.properties.of(*property).value() : moved.energy;
          derivatives[k] += reactant.coefficient * unit * change / step;
        }
      }
      rows_.push_back({&set, &reaction, std::sqrt(weight), *value, derivatives});
      total_weight += weight;
    }
  }
  for (Row& row : rows_) row.root_weight /= std::sqrt(total_weight);
}

std::optional<Vector> Trial::residuals(const Vector& point) const {
  const std::optional<Assembly> assembly = parameters_->assemble(point);
  if (!assembly) return std::nullopt;
  std::map<std::size_t, double> dispersion_changes;
  try {
    for (const auto& [number, record] : records_) {
      if (!record.converged()) continue;
      dispersion_changes[number] =
          species_dispersion(assembly->model, plan_->species()[number]) - record.dispersion;
    }
  } catch (const InputError&) {
    return std::nullopt;
  }
  const Vector penalties = parameters_->penalties(point);
  Vector residuals(count() + penalties.size());
  residuals.tail(penalties.size()) = penalties;
  for (Index r = 0; const Row& row : rows_) {
    double value = row.value + row.derivatives.dot(point - point_);
    for (const Reactant& reactant : row.reaction->stoichiometry) {
      if (row.set->quantity != Quantity::energy) continue;
      value += reactant.coefficient * kcal_mol_per_hartree *
               dispersion_changes.at(row.set->species.at(reactant.molecule));
    }
    residuals[r++] = row.root_weight * (value - row.reaction->reference);
  }
  return residuals;
}

std::optional<double> Trial::rmsd_of(const Trial& other) const {
  double sum = parameters_->penalties(other.point_).squaredNorm();
  for (const Row& row : rows_) {
    const auto value = reaction_value(*row.reaction, *row.set, other.records_);
    if (!value) return std::nullopt;
    sum += std::pow(row.root_weight * (*value - row.reaction->reference), 2);
  }
  return std::sqrt(sum);
}

std::string Trial::first_failure_in(const Trial& other) const {
  for (const auto& [number, record] : records_) {
    if (record.converged() && !other.records_.at(number).converged())
      return plan_->species()[number].name;
  }
  return "";
}

}  // namespace oepdh::detail
