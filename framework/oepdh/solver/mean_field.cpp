#include "oepdh/solver/mean_field.hpp"

#include "oepdh/pipeline/detail/semilocal_pass.hpp"
#include "oepdh/scf/detail/folding.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/solver/detail/solvent/reaction_field.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/phase.hpp"
#include "oepdh/terms/detail/local_hybrid/integral.hpp"
#include "oepdh/terms/detail/two_point/integral.hpp"

namespace oepdh {
namespace {

const Model& require_hybrid(const std::optional<Model>& hybrid) {
  if (hybrid) return *hybrid;
  throw InputError(
      "a term needs the functional's mean field, but a local exchange term has no nonlocal form; "
      "use exact exchange, or leave out the option that needs the mean field");
}

SpinMatrices mean_field_matrices(const Model& hybrid, const Context& context, GridUse grid) {
  SpinMatrices matrices(context.channel_count(),
                        context.system().core_hamiltonian() + context.coulomb());
  if (const auto* solvent = detail::ReactionField::of(context.system())) {
    for (Matrix& matrix : matrices) matrix += solvent->solvation(context).matrix;
  }
  const auto add = [&](double weight, const SpinMatrices& part) {
    for (std::size_t s = 0; s < matrices.size(); ++s) matrices[s] += weight * part.at(s);
  };
  if (detail::semilocal_part(hybrid))
    add(1, detail::semilocal_integral(hybrid, context, grid).matrices);
  for (const ModelTerm& term : hybrid.terms) {
    if (!term.semilocal) add(term.weight, term.evaluate(context, Need::derivative).by_density);
  }
  return matrices;
}

SpinMatrices mean_field_response(const Model& hybrid, const Context& context, GridUse grid,
                                 const SpinMatrices& changes, const SpinMatrices& onto) {
  const Phase phase("mean-field response");
  const System& system = context.system();
  const Matrix change = changes.front() + changes.back();
  Matrix electrostatic = system.coulomb(change);
  if (const auto* solvent = detail::ReactionField::of(system))
    electrostatic += solvent->response(context, changes);
  SpinMatrices whole(changes.size(), electrostatic);
  if (const auto functional = detail::semilocal_part(hybrid)) {
    const detail::Folding folding(context, changes);
    const SpinMatrices part = folding.whole(detail::semilocal_response(
        *functional, folding.grid(grid), system.basis(), detail::weighted_occupied(context),
        folding.even_part(changes), context.transform_arithmetic()));
    for (std::size_t s = 0; s < whole.size(); ++s) whole[s] += part[s];
  }
  for (const ModelTerm& term : hybrid.terms) {
    if (!term.two_point) continue;
    const Matrix part = detail::two_point_response(*term.two_point, context, change);
    for (Matrix& one : whole) one += term.weight * part;
  }
  SpinMatrices result;
  for (int s = 0; s < context.channel_count(); ++s) {
    Matrix& sum = result.emplace_back(product(whole[s], onto[s]));
    for (const ModelTerm& term : hybrid.terms) {
      if (term.semilocal || term.local_hybrid || term.two_point || sum.size() == 0) continue;
      if (term.is_fock_exchange) {
        sum -= term.weight * context.exchange_onto(s, changes[s], onto[s], term.interaction);
      } else if (term.respond) {
        const Matrix identity = Matrix::Identity(sum.rows(), sum.rows());
        sum += term.weight * product(term.respond(context, 0.5 * changes[s], identity), onto[s]);
      } else {
        throw InputError("a term needs the response of the mean field, so the policy of '" +
                         term.label + "' needs a respond() or a semilocal()");
      }
    }
  }
  for (const ModelTerm& term : hybrid.terms) {
    if (!term.local_hybrid) continue;
    detail::add_scaled(result, term.weight,
                       detail::hybrid_response(*term.local_hybrid, context, grid, changes, onto));
  }
  return result;
}

}  // namespace

Context context_of(const Model& model, const System& system, Wavefunction wavefunction,
                   GridUse grid) {
  return detail::context_on_grids(model, system, std::move(wavefunction), grid, grid);
}

Context detail::context_on_grids(const Model& model, const System& system,
                                 Wavefunction wavefunction, GridUse grid, GridUse response_grid) {
  if (model.formula) {
    throw InputError(
        "the mean field of '{}' depends on its solution: take linearised(model, solution)",
        model.name);
  }
  const auto hybrid = std::make_shared<const std::optional<Model>>(detail::hybrid_form(model));
  return {system,
          std::move(wavefunction),
          {[hybrid, grid](const Context& context) {
             return mean_field_matrices(require_hybrid(*hybrid), context, grid);
           },
           [hybrid, response_grid](const Context& context, const SpinMatrices& changes,
                                   const SpinMatrices& onto) {
             return mean_field_response(require_hybrid(*hybrid), context, response_grid, changes,
                                        onto);
           }}};
}

}  // namespace oepdh
