#pragma once

#include <optional>
#include <string>
#include <vector>

#include "oepdh/job/detail/sets/species_pool.hpp"

namespace oepdh::detail {

/// A recipe's records, with what the result calls it.
struct RecipeRecords {
  std::string label;
  Assembly assembly;
  SpeciesRecords records;
};

/// In the set's unit. Nothing if one of its species failed.
std::optional<double> reaction_value(const Reaction& reaction, const PlannedSet& set,
                                     const SpeciesRecords& records);

/// Each set's statistics for each recipe, over the reactions that all of them solved.
std::vector<StatisticsRow> set_statistics(const SetPlan& plan,
                                          const std::vector<RecipeRecords>& recipes);
/// The same over all sets of one quantity and role.
std::vector<StatisticsRow> overall_statistics(const SetPlan& plan,
                                              const std::vector<RecipeRecords>& recipes);

/// All that an assessment gives, with the failures and warnings of its species.
void add_set_results(ResultRecord& result, const SpeciesPool& pool,
                     const std::vector<RecipeRecords>& recipes, const Job& job, Journal& journal);

}  // namespace oepdh::detail
