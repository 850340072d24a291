#pragma once

#include "oepdh/job/detail/setup.hpp"

namespace oepdh::detail {

struct LabelledAssembly {
  std::string label;
  Assembly assembly;
};

/// The job's recipe of this number if its potential is local, and else the OEP form of it, with
/// hybrid denominators where there are any. Throws InputError if it has none.
LabelledAssembly with_local_potential(const RecipeList& recipes, const Job& job, std::size_t index);

/// One for each channel that has electrons.
std::vector<PotentialCurve> potential_curves(const LabelledAssembly& recipe, const System& system,
                                             const Solution& solution, const Points& points);
std::vector<PotentialCurve> potential_curves(const Inversion& inversion, const Points& points);

}  // namespace oepdh::detail
