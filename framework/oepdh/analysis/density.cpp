#include "oepdh/analysis/density.hpp"

#include <fmt/format.h>

#include "oepdh/analysis/detail/follow_up.hpp"
#include "oepdh/analysis/detail/formula_response.hpp"
#include "oepdh/analysis/detail/orbital_response.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/solver/detail/optimized_terms.hpp"
#include "oepdh/solver/mean_field.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh {
namespace {

/// A term in the SCF whose change with the density matrix we do not know.
const ModelTerm* term_without_response(const Model& model) {
  for (const ModelTerm& term : model.terms) {
    if (term.weight == 0 || term.treatment == Treatment::after_scf) continue;
    if (term.treatment == Treatment::local ||
        !(term.semilocal || term.local_hybrid || term.two_point || term.respond))
      return &term;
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
  if (model.given_orbitals) return false;
  if (detail::uses(model, Treatment::optimized))
    return !model.formula || model.formula->function.is_linear();
  return !detail::active_terms(model, Treatment::after_scf).empty() &&
         term_without_response(model) == nullptr;
}

Density relaxed_density(const Model& model, const System& system, const Solution& solution) {
  Density density = determinant_density(solution.wavefunction);
  if (model.given_orbitals || (has_fraction(solution.wavefunction) && has_relaxed_density(model)))
    throw InputError("given orbitals, and fractions of an electron, have no relaxed density");
  if (detail::uses(model, Treatment::optimized)) {
    const Model linear = detail::with_same_derivatives(model, system, solution);
    const Context context = context_of(linear, system, solution.wavefunction);
    detail::add_scaled(density.channels, 1, detail::optimized_densities(linear, context));
    density.kind = DensityKind::relaxed;
  }
  if (!detail::uses(model, Treatment::after_scf)) return density;
  if (const ModelTerm* term = term_without_response(model)) {
    throw InputError(fmt::format(
        "no relaxed density: the response of '{}' is not known, as it {}; difference the energy "
        "in a finite field instead",
        term->label, term->treatment == Treatment::local ? "is an OEP" : "has no respond()"));
  }
  const Model linear = detail::with_same_derivatives(model, system, solution);
  const Phase phase("relaxed density");
  const detail::ResponseDensities change =
      detail::response_densities(linear, context_of(linear, system, solution.wavefunction));
  for (std::size_t s = 0; s < density.channels.size(); ++s) {
    density.channels[s] += change.by_kohn_sham[s] + change.by_core_hamiltonian[s];
  }
  density.kind = DensityKind::relaxed;
  return density;
}

Density correlated_density(const Model& model, const System& system, const Solution& solution,
                           const Density& density, SolveOptions options) {
  Model exchange_only = model;
  // Weights of 0, not fewer terms: the model stays as valid as it was, and a formula gets zeros.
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
