#pragma once

#include <string>
#include <vector>

#include "oepdh/job/detail/fit/fit_trial.hpp"
#include "oepdh/job/detail/fit/linear_fit.hpp"

namespace oepdh::detail {

struct FitSearch {
  Trial best;
  std::vector<FitRound> rounds{};
  bool converged = false;
  /// A species whose failure stands between the best point and a better one.
  std::string obstacle{};
};

/// What a trial predicts of steps from its point.
LinearFit linear_fit(const Trial& trial, const FreeParameters& parameters);

/// Of the best subset of each size, the one that cross-validates best. `rows` gets them all.
FreeParameters best_subset(SpeciesPool& pool, const FreeParameters& parameters,
                           const FitRequest& request, std::vector<SubsetRow>& rows);

/// Gauss–Newton steps within a trust region, with one assessment of the training sets a round.
FitSearch search_parameters(SpeciesPool& pool, const FreeParameters& parameters, int most_rounds,
                            Journal& journal);

}  // namespace oepdh::detail
