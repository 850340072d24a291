#include "oepdh/solver/detail/model_parts.hpp"

#include <algorithm>
#include <cmath>

#include "oepdh/pipeline/detail/semilocal_pass.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/numerics.hpp"
#include "oepdh/terms/detail/local_hybrid/integral.hpp"

namespace oepdh::detail {
namespace {

WeightedSemilocals semilocal_terms(const Model& model) {
  WeightedSemilocals parts;
  for (const ModelTerm& term : model.terms) {
    if (on_grid(term)) parts.emplace_back(term.weight, *term.semilocal);
  }
  return parts;
}

/// A model and its hybrid form share the pass, unless that has more terms on the grid.
auto pass_key(std::size_t terms, GridUse grid) { return cache_key<SemilocalIntegral>(terms, grid); }

ModelTerm nonlocal_form(ModelTerm term) {
  term.treatment = Treatment::density_matrix;
  term.evaluate = [evaluate = std::move(term.evaluate), interaction = term.interaction](
                      const Context& context, Need need) {
    Contribution result = evaluate(context, Need::energy);
    for (int s = 0; need == Need::derivative && s < context.channel_count(); ++s) {
      result.by_density.emplace_back(-context.exchange(s, interaction));
    }
    return result;
  };
  return term;
}

ModelTerm direct_form(ModelTerm term, const Semilocal& functional) {
  term.treatment = Treatment::density_matrix;
  term.evaluate = [functional](const Context& context, Need /*need*/) {
    return integrate(context, functional);
  };
  return term;
}

}  // namespace

void add_scaled(SpinMatrices& sum, double factor, const SpinMatrices& part) {
  for (std::size_t s = 0; s < part.size(); ++s) {
    if (s == sum.size()) sum.emplace_back(Matrix::Zero(part[s].rows(), part[s].cols()));
    sum[s] += factor * part[s];
  }
}

bool uses(const Model& model, Treatment treatment) {
  return !active_terms(model, treatment).empty();
}

std::vector<const ModelTerm*> active_terms(const Model& model, Treatment treatment) {
  std::vector<const ModelTerm*> terms;
  for (const ModelTerm& term : model.terms) {
    if (acts_as(term, treatment)) terms.push_back(&term);
  }
  return terms;
}

bool has_meta_gga(const Model& model) {
  return std::ranges::any_of(model.terms, [](const ModelTerm& term) {
    const Semilocal* integrand = term.semilocal ? &*term.semilocal : term.local_hybrid.get();
    return term.weight != 0 && integrand && integrand->family == Family::meta_gga;
  });
}

std::optional<Semilocal> semilocal_part(const Model& model) {
  WeightedSemilocals parts = semilocal_terms(model);
  if (parts.empty()) return std::nullopt;
  return weighted_sum(std::move(parts));
}

const SemilocalIntegral& semilocal_integral(const Model& model, const Context& context,
                                            GridUse grid) {
  const WeightedSemilocals terms = semilocal_terms(model);
  return context.cached(pass_key(terms.size(), grid),
                        [&] { return semilocal_pass(context, terms, grid); });
}

void set_semilocal_integral(const Context& context, GridUse grid, SemilocalIntegral integral) {
  context.cached(pass_key(integral.energies.size(), grid), [&] { return std::move(integral); });
}

GridUse response_grid_of(const Model& model, const System& system) {
  const bool demanding =
      !system.settings().accelerations.coarse_grid ||
      system.settings().accuracy == Accuracy::tight ||
      std::ranges::any_of(model.terms, [](const ModelTerm& term) {
        return term.local_hybrid || (term.semilocal && term.semilocal->family == Family::meta_gga);
      });
  return demanding ? GridUse::fine : GridUse::coarse;
}

bool uses_grid(const Model& model) {
  return std::ranges::any_of(model.terms, on_grid) ||
         std::ranges::any_of(model.terms, is_nonlocal_hybrid) ||
         std::ranges::any_of(model.terms, is_direct_two_point);
}

ModelTerm nonlocal_hybrid(ModelTerm term, GridUse grid) {
  term.treatment = Treatment::density_matrix;
  term.evaluate = [integrand = term.local_hybrid, grid](const Context& context, Need need) {
    const HybridIntegral& integral = hybrid_integral(
        integrand, context, need == Need::energy ? HybridPart::energy : HybridPart::whole, grid);
    return Contribution{integral.energy, integral.matrices};
  };
  return term;
}

double exchange_hole_share(const ModelTerm& term, const Context& context, int channel) {
  if (!term.local_hybrid) return 1;
  return hybrid_integral(term.local_hybrid, context, HybridPart::occupied).mixing[channel];
}

std::optional<Model> hybrid_form(const Model& model) {
  Model hybrid{.name = model.name, .terms = {}, .linearisation = model.linearisation};
  for (const ModelTerm& term : model.terms) {
    if (acts_as(term, Treatment::density_matrix)) hybrid.terms.push_back(term);
    if (!acts_as(term, Treatment::local) || is_local_correlation(term)) continue;
    if (!term.is_fock_exchange && !term.semilocal && !term.local_hybrid) return std::nullopt;
    hybrid.terms.push_back(term.semilocal      ? direct_form(term, *term.semilocal)
                           : term.local_hybrid ? nonlocal_hybrid(term)
                                               : nonlocal_form(term));
  }
  return hybrid;
}

Matrix rotation_stiffness(const Context& context, int channel) {
  Orbitals own = context.orbitals(channel);
  own.energies = product(context.mean_field()[channel], own.coefficients)
                     .cwiseProduct(own.coefficients)
                     .colwise()
                     .sum();
  return (-own.energy_differences()).cwiseMax(numerics.guarded.least_stiffness);
}

double dispersion_energy(const Model& model, Molecule molecule) {
  if (!model.dispersion) return 0;
  std::erase_if(molecule.atoms, [](const Atom& atom) { return atom.ghost; });
  const double energy = model.dispersion(molecule);
  if (std::isfinite(energy)) return energy;
  throw InputError("the dispersion energy is not finite; check its parameters");
}

}  // namespace oepdh::detail
