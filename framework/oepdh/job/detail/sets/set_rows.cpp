#include "oepdh/job/detail/sets/set_rows.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "oepdh/support/units.hpp"

namespace oepdh::detail {

std::string equation_of(const Reaction& reaction, Quantity quantity) {
  std::array<std::vector<std::string>, 2> sides;
  for (const auto& [coefficient, molecule] : reaction.stoichiometry) {
    const double size = std::abs(coefficient);
    sides[coefficient < 0 ? 0 : 1].push_back(size == 1 ? molecule
                                                       : fmt::format("{:g} {}", size, molecule));
  }
  std::string products = fmt::format("{}", fmt::join(sides[1], " + "));
  if (quantity != Quantity::energy || sides[0].empty()) return products;
  return fmt::format("{} -> {}", fmt::join(sides[0], " + "), products);
}

std::string rows_with(const SetPlan& plan, const std::vector<std::size_t>& species) {
  std::vector<std::string> names;
  for (const PlannedSet& set : plan.sets()) {
    const auto is_meant = [&](const Reactant& reactant) {
      return std::ranges::count(species, set.species.at(reactant.molecule)) > 0;
    };
    for (const Reaction& reaction : set.reactions) {
      if (std::ranges::any_of(reaction.stoichiometry, is_meant)) names.push_back(reaction.name);
    }
  }
  return fmt::format(" [rows: {}]", fmt::join(first_names(names, 12, "more"), ", "));
}

std::optional<double> density_driven_part(const Reaction& reaction, const PlannedSet& set,
                                          const SpeciesRecords& records) {
  if (set.quantity != Quantity::energy) return std::nullopt;
  double sum = 0;
  for (const auto& [coefficient, molecule] : reaction.stoichiometry) {
    const SpeciesRecord& record = records.at(set.species.at(molecule));
    if (!record.converged() || !record.energy_on_other_density) return std::nullopt;
    sum += coefficient * (record.energy.value() - *record.energy_on_other_density);
  }
  return kcal_mol_per_hartree * sum;
}

std::vector<ReactionRow> worst_reactions(const AssessmentRecord& tables, int count) {
  std::vector<ReactionRow> worst;
  for (const StatisticsRow& group : tables.statistics) {
    std::vector<ReactionRow> rows;
    std::ranges::copy_if(tables.reactions, std::back_inserter(rows), [&](const ReactionRow& row) {
      return row.error && row.set == group.set.value() && row.recipe == group.recipe &&
             row.role.value_or(Role::training) == group.role.value_or(Role::training);
    });
    std::ranges::stable_sort(rows, std::greater{},
                             [](const ReactionRow& row) { return std::abs(row.error.value()); });
    std::ranges::copy_n(rows.begin(), std::min<std::ptrdiff_t>(count, std::ssize(rows)),
                        std::back_inserter(worst));
  }
  return worst;
}

}  // namespace oepdh::detail
