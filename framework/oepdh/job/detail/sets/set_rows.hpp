#pragma once

#include "oepdh/job/detail/sets/set_results.hpp"

// What the rows of sets say beside their values.
namespace oepdh::detail {

/// "h2o -> o + 2 h", or the molecule of a dipole.
std::string equation_of(const Reaction& reaction, Quantity quantity);

/// " [rows: ...]", with the reactions that hold any of these species.
std::string rows_with(const SetPlan& plan, const std::vector<std::size_t>& species);

/// In kcal/mol: the value less that on the other density. Nothing for a dipole or after a failure.
std::optional<double> density_driven_part(const Reaction& reaction, const PlannedSet& set,
                                          const SpeciesRecords& records);

/// So many of the largest errors of each set and recipe, the largest first.
std::vector<ReactionRow> worst_reactions(const AssessmentRecord& tables, int count);

}  // namespace oepdh::detail
