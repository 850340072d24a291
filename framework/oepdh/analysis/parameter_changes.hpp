#pragma once

#include <optional>
#include <span>
#include <vector>

#include "oepdh/pipeline/model.hpp"
#include "oepdh/solver/solution.hpp"

namespace oepdh {

/// How the energy changes, to first order and without dispersion, from a solved model to each of
/// its `neighbours`: the same terms with slightly other weights or options. Nothing is solved
/// again. The terms in the SCF are taken as stationary, which an OEP is up to its finite basis, and
/// those after it answer through the relaxed density. Nothing where that density is not known.
std::optional<std::vector<double>> energy_changes(const Model& model, const System& system,
                                                  const Solution& solution,
                                                  std::span<const Model> neighbours);

}  // namespace oepdh
