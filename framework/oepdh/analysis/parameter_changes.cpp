#include "oepdh/analysis/parameter_changes.hpp"

#include "oepdh/analysis/density.hpp"
#include "oepdh/analysis/detail/orbital_response.hpp"
#include "oepdh/pipeline/detail/checked_terms.hpp"
#include "oepdh/solver/detail/added_terms.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/solver/mean_field.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh {
namespace {

/// Such a term gives P = ∂E/∂F, so a change of the mean field F needs no new amplitudes.
bool follows_mean_field(const ModelTerm& term, const Context& solved) {
  return detail::is_local_correlation(term) && term.reads_mean_field && !term.only_for_orbitals &&
         !detail::checked_evaluate(term, solved, Need::derivative).by_core_hamiltonian.empty();
}

/// F less h, J and any reaction field, which no parameter moves. `solved` keeps the exchange
/// matrices.
SpinMatrices exchange_correlation_matrices(const Model& model, const Context& own,
                                           const Context& solved) {
  const Model hybrid = detail::hybrid_form(model).value();
  SpinMatrices sum;
  if (detail::semilocal_part(hybrid))
    sum = detail::semilocal_integral(hybrid, own, GridUse::fine).matrices;
  for (const ModelTerm& term : hybrid.terms) {
    if (term.semilocal) continue;
    const Context& context = term.is_fock_exchange ? solved : own;
    detail::add_scaled(sum, term.weight, term.evaluate(context, Need::derivative).by_density);
  }
  return sum;
}

/// The terms' energy at the `solved` orbitals, and tr(X F), whose sum is stationary in them.
double stationary_energy(const Model& model, const Context& solved, const SpinMatrices& by_fock) {
  const Context own = context_of(model, solved.system(), solved.wavefunction());
  double energy = 0;
  if (!by_fock.empty()) {
    const SpinMatrices fock = exchange_correlation_matrices(model, own, solved);
    if (!fock.empty())
      energy = inner(by_fock.front(), fock.front()) + inner(by_fock.back(), fock.back());
  }
  for (std::size_t k = 0; const ModelTerm& term : model.terms) {
    if (detail::on_grid(term)) {
      const double part = detail::semilocal_integral(model, own, GridUse::fine).energies[k++];
      energy += term.only_for_orbitals ? 0 : part;
    } else if (follows_mean_field(term, solved)) {
      // The context keeps this result for all neighbours that leave the term's options alone.
      energy += term.weight * detail::checked_evaluate(term, solved, Need::derivative).energy;
    } else if (term.weight != 0 && !term.only_for_orbitals) {
      const Context& context =
          term.is_fock_exchange ? solved : detail::context_for(term, model, own);
      energy += term.weight * detail::checked_evaluate(term, context, Need::energy).energy;
    }
  }
  return energy;
}

}  // namespace

std::optional<std::vector<double>> energy_changes(const Model& model, const System& system,
                                                  const Solution& solution,
                                                  std::span<const Model> neighbours) {
  const bool adds_terms = detail::uses(model, Treatment::after_scf);
  if (model.formula || model.has(Treatment::optimized) ||
      (adds_terms && !has_relaxed_density(model)))
    return std::nullopt;
  const Phase phase("parameter changes");
  const Context solved = context_of(model, system, solution.wavefunction);
  SpinMatrices by_fock =
      adds_terms ? detail::response_densities(model, solved).by_kohn_sham : SpinMatrices{};
  for (const ModelTerm& term : model.terms) {
    if (!follows_mean_field(term, solved)) continue;
    detail::add_scaled(
        by_fock, term.weight,
        detail::checked_evaluate(term, solved, Need::derivative).by_core_hamiltonian);
  }
  const double energy = stationary_energy(model, solved, by_fock);
  std::vector<double> changes;
  for (const Model& neighbour : neighbours)
    changes.push_back(stationary_energy(neighbour, solved, by_fock) - energy);
  return changes;
}

}  // namespace oepdh
