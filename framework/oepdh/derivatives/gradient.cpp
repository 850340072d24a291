#include "oepdh/derivatives/gradient.hpp"

#include <algorithm>

#include "oepdh/analysis/detail/formula_response.hpp"
#include "oepdh/analysis/detail/orbital_response.hpp"
#include "oepdh/derivatives/detail/contraction.hpp"
#include "oepdh/derivatives/detail/oep_response.hpp"
#include "oepdh/derivatives/detail/one_body_gradient.hpp"
#include "oepdh/solver/detail/added_terms.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/solver/detail/optimized_terms.hpp"
#include "oepdh/solver/detail/workload.hpp"
#include "oepdh/solver/mean_field.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/numerics.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh {
namespace {

using detail::uses;

Context context_of_solution(const Model& model, const System& system, const Solution& solution) {
  if (uses(model, Treatment::local)) {
    return detail::context_on_grids(model, system, solution.wavefunction, GridUse::fine,
                                    detail::response_grid_of(model, system));
  }
  // Only an OEP's response takes differences, which need all the digits.
  Context context = context_of(model, system, solution.wavefunction);
  if (system.settings().accuracy != Accuracy::tight)
    context.set_float_precision(FloatPrecision::single);
  return context;
}

bool has_high_shells(const BasisSet& basis) {
  return std::ranges::max(basis.shells, {}, &Shell::l).l > detail::highest_l_of_gradients;
}

std::optional<std::string> obstacle_in_terms(const Model& model) {
  const bool responds = detail::goes_beyond_mean_field(model) || uses(model, Treatment::after_scf);
  for (const ModelTerm& term : model.terms) {
    if (term.weight == 0 || term.semilocal) continue;
    if (!term.differentiate) return "'" + term.label + "' has no differentiate()";
    if (responds && term.treatment == Treatment::density_matrix && !term.is_fock_exchange &&
        !term.two_point)
      return "the gradient of the potential of '" + term.label + "' is not known";
  }
  if (model.on_own_orbitals) {
    if (auto obstacle = obstacle_in_terms(*model.on_own_orbitals)) return obstacle;
  }
  if (model.dispersion && !model.dispersion_gradient) return "the dispersion has no gradient()";
  return std::nullopt;
}

std::optional<std::string> obstacle_to_gradient(const Model& model, const Context& context,
                                                const Solution& solution) {
  if (auto obstacle = obstacle_in_terms(model)) return obstacle;
  if (has_high_shells(context.system().basis())) return "the basis has h functions";
  if (!model.oep || !uses(model, Treatment::local)) return std::nullopt;
  if (auto obstacle = detail::obstacle_to_oep_response(model, context, solution)) return obstacle;
  const auto& set = model.oep->expander(context.system()).gaussians;
  if (set && has_high_shells(*set)) return "the potential basis has h functions";
  return std::nullopt;
}

detail::ResponseToNuclei response_of_orbitals(const Model& model, const Context& context,
                                              const Solution& solution,
                                              const IntegralDerivatives* derivatives) {
  const bool adds = uses(model, Treatment::after_scf);
  detail::AddedDerivatives added =
      adds ? detail::added_derivatives(model, context) : detail::AddedDerivatives{};
  const auto is_zero = [](const Matrix& matrix) { return matrix.isZero(0); };
  if (std::ranges::all_of(added.by_core_hamiltonian, is_zero)) added.by_core_hamiltonian.clear();
  detail::ResponseToNuclei densities;
  densities.at_solution.of_mean_field = detail::optimized_densities(model, context);
  if (uses(model, Treatment::local)) {
    densities = detail::oep_response(model, context, solution, added, derivatives);
  } else if (adds) {
    const Phase phase("relaxed density");
    const double tolerance = numerics.response.gradient[context.system().settings().accuracy];
    densities.at_solution.of_kohn_sham =
        detail::with_orbital_response(model, context, added.by_potential, tolerance,
                                      detail::response_grid_of(model, context.system()));
  }
  detail::add_scaled(
      model.on_own_orbitals ? densities.elsewhere : densities.at_solution.of_mean_field, 1,
      added.by_core_hamiltonian);
  if (derivatives && model.on_own_orbitals && !added.by_core_hamiltonian.empty()) {
    detail::differentiate_determinant(*model.on_own_orbitals,
                                      detail::own_functional_context(model, context), false,
                                      {{}, added.by_core_hamiltonian}, *derivatives);
  }
  return densities;
}

Density relaxed_by(const detail::ResponseToNuclei& response, const Solution& solution) {
  Density density = determinant_density(solution.wavefunction);
  const auto& [of_kohn_sham, of_mean_field] = response.at_solution;
  if (!of_kohn_sham.empty() || !of_mean_field.empty()) density.kind = DensityKind::relaxed;
  for (const SpinMatrices* part : {&of_kohn_sham, &of_mean_field, &response.elsewhere})
    detail::add_scaled(density.channels, 1, *part);
  return density;
}

void add_dispersion_gradient(const Model& model, Molecule molecule, Matrix& gradient) {
  if (!model.dispersion_gradient) return;
  std::vector<Index> real;
  for (Index a = 0; a < gradient.rows(); ++a) {
    if (!molecule.atoms[a].ghost) real.push_back(a);
  }
  std::erase_if(molecule.atoms, [](const Atom& atom) { return atom.ghost; });
  const Matrix part = model.dispersion_gradient(molecule);
  if (part.rows() != std::ssize(real) || part.cols() != 3)
    throw PolicyError("the dispersion's gradient() must give a row of x, y and z for each atom");
  gradient(real, Eigen::indexing::all) += part;
}

Gradient analytic_gradient(const Model& model, const Context& context, const Solution& solution) {
  const System& system = context.system();
  detail::require_memory(system, detail::gradient_workload(model, system, context.channel_count()));
  detail::DerivativeSums sums(system);
  const IntegralDerivatives derivatives(sums);
  for (const ModelTerm& term : model.terms) {
    if (term.weight == 0 || term.semilocal || term.only_for_orbitals) continue;
    if (term.treatment == Treatment::local) continue;
    term.differentiate(detail::context_for(term, model, context), derivatives.times(term.weight));
  }
  const detail::ResponseToNuclei response =
      response_of_orbitals(model, context, solution, &derivatives);
  detail::differentiate_determinant(model, context, true, response.at_solution, derivatives);
  Gradient gradient{
      detail::contract_derivatives(std::move(sums)), {}, relaxed_by(response, solution)};
  gradient.values += detail::nuclear_energy_gradient(system);
  add_dispersion_gradient(model, system.molecule(), gradient.values);
  if (!gradient.values.allFinite())
    throw PolicyError("the gradient is not finite; test each new term with check_term");
  return gradient;
}

}  // namespace

Gradient nuclear_gradient(const Model& model, const System& system, const Solution& solution,
                          const SolveOptions& options) {
  if (has_fraction(solution.wavefunction)) throw InputError("a gradient needs whole occupations");
  if (model.given_orbitals)
    throw InputError("a gradient needs orbitals that follow the nuclei, not those of a file");
  std::optional<std::string> obstacle;
  if (uses(model, Treatment::optimized) && !has_relaxed_density(model)) {
    obstacle = "optimised orbitals respond to the weights of [energy]";
  } else {
    const Model linear = detail::with_same_derivatives(model, system, solution);
    const Context context = context_of_solution(linear, system, solution);
    obstacle = obstacle_to_gradient(linear, context, solution);
    if (!obstacle) return analytic_gradient(linear, context, solution);
  }
  Gradient gradient = numerical_gradient(model, system, solution, options);
  gradient.why_numerical = obstacle;
  return gradient;
}

Density relaxed_oep_density(const Model& model, const System& system, const Solution& solution) {
  if (!uses(model, Treatment::local)) return relaxed_density(model, system, solution);
  if (model.formula) {
    return relaxed_oep_density(detail::with_same_derivatives(model, system, solution), system,
                               solution);
  }
  const Context context = context_of_solution(model, system, solution);
  if (const auto obstacle = detail::obstacle_to_oep_response(model, context, solution)) {
    throw InputError("no relaxed density, for " + *obstacle +
                     "; difference the energy in a finite field instead");
  }
  return relaxed_by(response_of_orbitals(model, context, solution, nullptr), solution);
}

Matrix gradient_at_fixed_orbitals(const ModelTerm& term, const Model& model,
                                  const Context& context) {
  detail::DerivativeSums sums(context.system());
  const IntegralDerivatives derivatives(sums);
  term.differentiate(context, derivatives);
  const SpinMatrices weights = term.evaluate(context, Need::derivative).by_core_hamiltonian;
  detail::differentiate_determinant(model, context, false, {{}, weights}, derivatives);
  return detail::contract_derivatives(std::move(sums));
}

}  // namespace oepdh
