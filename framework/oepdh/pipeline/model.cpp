#include "oepdh/pipeline/model.hpp"

#include <fmt/format.h>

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
  if (term.local_hybrid || (!term.semilocal && term.slot == Slot::exchange)) {
    throw InputError(conflict +
                     "is nonlocal; give it potential = \"local\" too, or take the local " +
                     "potential off '" + local.label + "'");
  }
}

/// Where a term has a μ, and range-separated exact exchange beside it has only others.
std::optional<std::string> range_mismatch(const Model& model, const ModelTerm& term) {
  if (!term.range_split || term.weight == 0) return std::nullopt;
  std::optional<double> other;
  for (const ModelTerm& exact : model.terms) {
    if (!exact.is_fock_exchange || exact.weight == 0 || exact.interaction.range == Range::full ||
        exact.only_for_orbitals != term.only_for_orbitals)
      continue;
    if (std::abs(exact.interaction.mu - term.range_split->mu) < 1e-10) return std::nullopt;
    other = exact.interaction.mu;
  }
  if (!other) return std::nullopt;
  return fmt::format("exact exchange parts its ranges at mu = {}, but '{}' at {}", *other,
                     term.label, term.range_split->mu);
}

}  // namespace

ModelTerm detail::after_the_scf(ModelTerm term) {
  if (std::exchange(term.treatment, Treatment::after_scf) != Treatment::density_matrix) return term;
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

GivenOrbitals detail::unread_orbital_file(const System& /*system*/) {
  throw InputError(
      "the recipe takes its orbitals from a file; make its model with Policies::model(), or set "
      "Model::given_orbitals with load_orbitals()");
}

Model on_orbitals_of(Model orbitals, const Model& functional) {
  if (orbitals.formula) {
    throw InputError(
        "'{}' has an [energy] formula, whose potential needs the energies of its own terms, so it "
        "cannot make the orbitals of another recipe; run it by itself, or name one without",
        orbitals.name);
  }
  if (orbitals.has(Treatment::optimized) || functional.has(Treatment::optimized))
    throw InputError("optimize_orbitals and [orbitals] do not go together; leave one out");
  std::erase_if(orbitals.terms,
                [](const ModelTerm& term) { return term.treatment == Treatment::after_scf; });
  for (ModelTerm& term : orbitals.terms) term.only_for_orbitals = true;
  for (const ModelTerm& term : functional.terms) {
    if (term.treatment == Treatment::local && !orbitals.given_orbitals) {
      throw InputError("'" + term.label + "' has a local potential, but the orbitals are those " +
                       "of another recipe; take the potential off it, or leave out [orbitals]");
    }
    orbitals.terms.push_back(detail::after_the_scf(term));
  }
  orbitals.formula = functional.formula;
  orbitals.orbitals_name = std::exchange(orbitals.name, functional.name);
  orbitals.on_own_orbitals = std::make_shared<const Model>(functional);
  orbitals.dispersion = functional.dispersion;
  orbitals.dispersion_gradient = functional.dispersion_gradient;
  return orbitals;
}

Model with_optimized_orbitals(Model model) {
  for (ModelTerm& term : model.terms) {
    if (term.treatment == Treatment::density_matrix) continue;
    if (term.treatment == Treatment::local &&
        (term.slot == Slot::exchange || term.semilocal || term.local_hybrid)) {
      throw InputError(
          "optimize_orbitals frees the orbitals of a local potential, but '{}' has one; take it "
          "off, as the prefix oo- does",
          term.label);
    }
    term.treatment = Treatment::optimized;
  }
  return model;
}

bool Model::has(Treatment treatment) const {
  return std::any_of(terms.begin(), terms.end(),
                     [&](const ModelTerm& term) { return term.treatment == treatment; });
}

std::vector<std::string> range_warnings(const Model& model) {
  std::vector<std::string> warnings;
  for (const ModelTerm& term : model.terms) {
    if (const auto mismatch = range_mismatch(model, term)) {
      warnings.push_back(*mismatch +
                         "; to move both, give them one parameter, as cam-b3lyp does with mu");
    }
  }
  return warnings;
}

void validate(const Model& model) {
  if (model.terms.empty() && !model.given_orbitals) {
    throw InputError("the functional has no terms; add an [[exchange]] or a [[correlation]] term");
  }
  if (model.formula && std::ssize(model.formula->names) !=
                           std::ranges::count(model.terms, false, &ModelTerm::only_for_orbitals))
    throw InputError("an EnergyFormula needs a name for each term, if only an empty one");
  for (const ModelTerm& term : model.terms) {
    if (!std::isfinite(term.weight)) {
      throw InputError("the weight of '" + term.label + "' is not a finite number");
    }
    if (const auto mismatch = range_mismatch(model, term); mismatch && term.range_split->is_fixed) {
      throw InputError(*mismatch +
                       ", which cannot be changed. To tune mu, build the functional from its "
                       "parts, as the recipe cam-b3lyp does");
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
