#include "oepdh/analysis/density.hpp"

#include <fmt/core.h>

#include "oepdh/analysis/detail/follow_up.hpp"
#include "oepdh/analysis/detail/orbital_response.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/solver/mean_field.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh {
namespace {

/// A term in the SCF whose change with the density matrix we do not know.
const ModelTerm* term_without_response(const Model& model) {
  for (const ModelTerm& term : model.terms) {
    if (term.weight == 0 || term.treatment == Treatment::after_scf) continue;
    if (term.treatment == Treatment::local || !(term.semilocal || term.respond)) return &term;
  }
  return nullptr;
}

}  // namespace

std::string_view name(DensityKind kind) {
  return kind == DensityKind::relaxed ? "relaxed" : "determinant";
}

Matrix Density::total() const { return channels.front() + channels.back(); }

Density determinant_density(const Wavefunction& wavefunction) {
  Density density;
  for (const Orbitals& orbitals : wavefunction) density.channels.push_back(orbitals.density());
  return density;
}

bool has_relaxed_density(const Model& model) {
  return !detail::active_terms(model, Treatment::after_scf).empty() &&
         term_without_response(model) == nullptr;
}

Density relaxed_density(const Model& model, const System& system, const Solution& solution) {
  Density density = determinant_density(solution.wavefunction);
  const auto added = detail::active_terms(model, Treatment::after_scf);
  if (added.empty()) return density;
  if (const ModelTerm* term = term_without_response(model)) {
    throw InputError(fmt::format(
        "no relaxed density: the response of '{}' is not known, as it {}; difference the energy "
        "in a finite field instead",
        term->label, term->treatment == Treatment::local ? "is an OEP" : "has no respond()"));
  }
  const Phase phase("relaxed density");
  const Context context = context_of(model, system, solution.wavefunction);
  SpinMatrices by_potential;
  for (const Orbitals& orbitals : solution.wavefunction) {
    by_potential.emplace_back(Matrix::Zero(orbitals.size(), orbitals.size()));
  }
  for (const ModelTerm* term : added) {
    const Contribution part = term->evaluate(context, Need::derivative);
    if (part.by_potential.size() != by_potential.size()) {
      throw InputError(fmt::format("no relaxed density: '{}' gives no derivative", term->label));
    }
    if (const auto fault = fault_in(part, *term, context, Need::derivative)) {
      throw PolicyError(fmt::format("the term '{}' {}", term->label, *fault));
    }
    for (std::size_t s = 0; s < by_potential.size(); ++s) {
      by_potential[s] += term->weight * part.by_potential[s];
      if (!part.by_core_hamiltonian.empty()) {
        density.channels[s] += term->weight * part.by_core_hamiltonian.at(s);
      }
    }
  }
  // The orbitals make an energy stationary that holds these terms, and ours does not.
  for (const ModelTerm* term : detail::active_terms(model, Treatment::density_matrix)) {
    if (!term->only_for_orbitals) continue;
    const Contribution part = term->evaluate(context, Need::derivative);
    for (int s = 0; s < context.channel_count(); ++s) {
      by_potential[s] -=
          term->weight * potential_derivative(context.orbitals(s), part.by_density.at(s));
    }
  }
  const SpinMatrices change = detail::with_orbital_response(model, context, by_potential);
  for (std::size_t s = 0; s < change.size(); ++s) density.channels[s] += change[s];
  density.kind = DensityKind::relaxed;
  return density;
}

Density correlated_density(const Model& model, const System& system, const Solution& solution,
                           const Density& density, SolveOptions options) {
  Model exchange_only = model;
  // Weights of 0, not fewer terms: the model stays as valid as it was.
  for (ModelTerm& term : exchange_only.terms) {
    if (term.slot == Slot::correlation) term.weight = 0;
  }
  options.start = solution.wavefunction;
  // The difference is between two densities of one state.
  options.stability = StabilityMode::off;
  options.break_symmetry = false;
  const Solution second =
      detail::solve_follow_up(exchange_only, system, options, "the exchange-only density");
  const Density uncorrelated = density.kind == DensityKind::relaxed
                                   ? relaxed_density(exchange_only, system, second)
                                   : determinant_density(second.wavefunction);
  Density difference = density;
  for (std::size_t s = 0; s < difference.channels.size(); ++s) {
    difference.channels[s] -= uncorrelated.channels[s];
  }
  return difference;
}

}  // namespace oepdh
