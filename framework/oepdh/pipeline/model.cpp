#include "oepdh/pipeline/model.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "oepdh/support/errors.hpp"

namespace oepdh {
namespace {

void validate_beside_local_term(const ModelTerm& term, const ModelTerm& local) {
  if (term.treatment != Treatment::density_matrix) return;
  const std::string conflict = "'" + local.label +
                               "' has a local potential, which needs orbitals " +
                               "from a wholly local Kohn–Sham potential, but '" + term.label + "' ";
  if (term.semilocal && term.semilocal->family == Family::meta_gga) {
    throw InputError(
        conflict +
        "is a meta-GGA; give it potential = \"local\" too, or use the standard form of the recipe");
  }
  if (!term.semilocal && term.slot == Slot::exchange) {
    throw InputError(conflict +
                     "is nonlocal; give it potential = \"local\" too, or take the local " +
                     "potential off '" + local.label + "'");
  }
}

ModelTerm after_the_scf(ModelTerm term) {
  if (term.treatment == Treatment::local) {
    throw InputError("'" + term.label + "' has a local potential, but the orbitals are those of " +
                     "another recipe; take the potential off it, or leave out [orbitals]");
  }
  if (std::exchange(term.treatment, Treatment::after_scf) == Treatment::after_scf) return term;
  term.evaluate = [evaluate = std::move(term.evaluate)](const Context& context, Need need) {
    Contribution result = evaluate(context, need);
    for (int s = 0; need == Need::derivative && s < context.channel_count(); ++s) {
      result.by_potential.push_back(
          potential_derivative(context.orbitals(s), result.by_density.at(s)));
    }
    return result;
  };
  return term;
}

}  // namespace

Model on_orbitals_of(Model orbitals, const Model& functional) {
  std::erase_if(orbitals.terms,
                [](const ModelTerm& term) { return term.treatment == Treatment::after_scf; });
  for (ModelTerm& term : orbitals.terms) term.only_for_orbitals = true;
  for (const ModelTerm& term : functional.terms) orbitals.terms.push_back(after_the_scf(term));
  orbitals.orbitals_name = std::exchange(orbitals.name, functional.name);
  orbitals.dispersion = functional.dispersion;
  orbitals.dispersion_gradient = functional.dispersion_gradient;
  return orbitals;
}

bool Model::has(Treatment treatment) const {
  return std::any_of(terms.begin(), terms.end(),
                     [&](const ModelTerm& term) { return term.treatment == treatment; });
}

void validate(const Model& model) {
  if (model.terms.empty()) {
    throw InputError("the functional has no terms; add an [[exchange]] or a [[correlation]] term");
  }
  for (const ModelTerm& term : model.terms) {
    if (!std::isfinite(term.weight)) {
      throw InputError("the weight of '" + term.label + "' is not a finite number");
    }
    if (term.treatment != Treatment::local) continue;
    if (!model.oep) {
      throw InputError("'" + term.label + "' has a local potential, so the pipeline needs a " +
                       "reference, an expander, a regularizer and a HOMO condition");
    }
    if (!term.expectation) {
      throw InputError("'" + term.label + "' has a local potential, so its policy needs an " +
                       "expectation() for the HOMO condition");
    }
    for (const ModelTerm& other : model.terms) {
      if (term.weight != 0 && other.weight != 0) validate_beside_local_term(other, term);
    }
  }
}

}  // namespace oepdh
