#include "oepdh/job/detail/diagnose/potential_curves.hpp"

#include <algorithm>

#include "oepdh/analysis/fields.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

/// `values` gives a channel's exchange potential and its whole one.
template <class Values>
std::vector<PotentialCurve> curves_of(const std::string& label, const Wavefunction& wavefunction,
                                      bool is_inverted, Values values) {
  std::vector<PotentialCurve> curves;
  for (int s = 0; s < std::ssize(wavefunction); ++s) {
    const Orbitals& own = wavefunction[s];
    if (own.occupied_count() == 0) continue;
    const auto [exchange, total] = values(s);
    const char* spin = wavefunction.size() == 1 ? "both" : s == 0 ? "alpha" : "beta";
    curves.push_back({label, spin, is_inverted, own.energies[own.occupied_count() - 1], exchange,
                      total - exchange, total});
  }
  return curves;
}

}  // namespace

LabelledAssembly with_local_potential(const RecipeList& recipes, const Job& job,
                                      std::size_t index) {
  LabelledAssembly own{recipes.labels().at(index), recipes.assemble({index})};
  const Model& model = own.assembly.model;
  const auto is_local = [](const ModelTerm& term) { return has_local_potential(term); };
  if (!model.given_orbitals && std::ranges::all_of(model.terms, is_local)) {
    if (!model.orbitals_name.empty()) own.label += " (that of " + model.orbitals_name + ")";
    return own;
  }
  const std::optional<std::string> name = recipe_argument(recipes.pipeline(), job, index);
  const std::vector<std::string> forms = name ? recipe_forms(*name) : std::vector<std::string>{};
  if (forms.empty())
    throw InputError("{} has no local potential, and no oep- form that would have one", own.label);
  return {forms.back(), recipes.pipeline().assemble(load_recipe(forms.back(), job.set))};
}

std::vector<PotentialCurve> potential_curves(const LabelledAssembly& recipe, const System& system,
                                             const Solution& solution, const Points& points) {
  return curves_of(recipe.label, solution.wavefunction, false, [&](int channel) {
    const Potentials own =
        potential_values(recipe.assembly.model, system, solution, channel, points);
    if (!own.exchange || !own.total) throw InputError("{} has no local potential", recipe.label);
    return std::pair{*own.exchange, *own.total};
  });
}

std::vector<PotentialCurve> potential_curves(const Inversion& inversion, const Points& points) {
  return curves_of("inverted", inversion.wavefunction, true, [&](int channel) {
    const InvertedChannel& own = inversion.channels.at(channel);
    return std::pair{potential_values(own.exchange, points),
                     potential_values(own.exchange_correlation, points)};
  });
}

}  // namespace oepdh::detail
