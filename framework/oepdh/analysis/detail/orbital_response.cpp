#include "oepdh/analysis/detail/orbital_response.hpp"

#include <fmt/format.h>

#include "oepdh/solver/detail/added_terms.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/solver/states/orbital_hessian.hpp"
#include "oepdh/support/detail/subspace.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh::detail {

SpinMatrices with_orbital_response(const Model& model, const Context& context,
                                   const SpinMatrices& by_potential, double tolerance,
                                   GridUse kernel_grid) {
  SpinMatrices densities;
  SpinMatrices occupied;
  SpinMatrices levels;
  for (int s = 0; s < context.channel_count(); ++s) {
    const Orbitals& orbitals = context.orbitals(s);
    densities.push_back(back_transform(by_potential[s], orbitals.coefficients));
    occupied.emplace_back(orbitals.occupied());
    levels.emplace_back(orbitals.energies.asDiagonal());
  }
  SpinMatrices source = context.mean_field_response(densities, occupied);
  for (int s = 0; s < context.channel_count(); ++s) {
    source[s] = -product_tn(context.orbitals(s).virtuals(), source[s]);
  }
  OrbitalHessian hessian(model, context, levels);
  const SpinMatrices rotations = hessian.unpack(solve_symmetric(
      hessian.as_operator(Rotations::own_spin, kernel_grid), hessian.pack(source), tolerance));
  for (int s = 0; s < context.channel_count(); ++s) {
    const Matrix half =
        product_nt(product(context.orbitals(s).virtuals(), rotations[s]), occupied[s]);
    densities[s] += half + half.transpose();
  }
  return densities;
}

AddedDerivatives added_derivatives(const Model& model, const Context& context) {
  SpinMatrices by_potential;
  SpinMatrices by_core;
  for (const Orbitals& orbitals : context.wavefunction()) {
    const Index functions = orbitals.coefficients.rows();
    by_potential.emplace_back(Matrix::Zero(orbitals.size(), orbitals.size()));
    by_core.emplace_back(Matrix::Zero(functions, functions));
  }
  for (const ModelTerm* term : active_terms(model, Treatment::after_scf)) {
    const Contribution part = term->evaluate(context_for(*term, model, context), Need::derivative);
    if (part.by_potential.size() != by_potential.size())
      throw InputError("no relaxed density: '{}' gives no derivative", term->label);
    if (const auto fault = fault_in(part, *term, context, Need::derivative)) {
      throw PolicyError(fmt::format("the term '{}' {}", term->label, *fault));
    }
    for (std::size_t s = 0; s < by_potential.size(); ++s) {
      by_potential[s] += term->weight * part.by_potential[s];
      if (!part.by_core_hamiltonian.empty())
        by_core[s] += term->weight * part.by_core_hamiltonian.at(s);
    }
  }
  // The orbitals make an energy stationary that holds these terms, and ours does not.
  for (const ModelTerm* term : active_terms(model, Treatment::density_matrix)) {
    if (!term->only_for_orbitals) continue;
    const Contribution part = term->evaluate(context, Need::derivative);
    for (int s = 0; s < context.channel_count(); ++s) {
      by_potential[s] -=
          term->weight * potential_derivative(context.orbitals(s), part.by_density.at(s));
    }
  }
  return {by_potential, by_core};
}

ResponseDensities response_densities(const Model& model, const Context& context) {
  const auto [by_potential, by_core] = added_derivatives(model, context);
  const double tolerance = numerics.response.relaxed_density[context.system().settings().accuracy];
  return {with_orbital_response(model, context, by_potential, tolerance), by_core};
}

}  // namespace oepdh::detail
