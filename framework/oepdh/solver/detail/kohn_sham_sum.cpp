#include "oepdh/solver/detail/kohn_sham_sum.hpp"

#include "oepdh/pipeline/detail/checked_terms.hpp"
#include "oepdh/solver/detail/local_potentials.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/solver/detail/optimized_terms.hpp"
#include "oepdh/solver/detail/solvent/reaction_field.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh::detail {

// F = h + J + Σ w ∂E/∂D + Σ w v, over the terms with their weights w. The potential v of a local
// term solves the OEP equation for its G = ∂E/∂v.
KohnShamSum sum_terms(const Model& model, const Context& context, GridUse grid,
                      LocalPotentials& local) {
  const System& system = context.system();
  const Matrix density = total_density(context.wavefunction());
  KohnShamSum sum;
  sum.matrices.assign(context.channel_count(), system.core_hamiltonian() + context.coulomb());
  sum.energy = {.nuclear = system.nuclear_energy(),
                .one_electron = inner(density, system.core_hamiltonian()),
                .hartree = 0.5 * inner(density, context.coulomb())};
  if (const ReactionField* solvent = ReactionField::of(system)) {
    sum.energy.solvation = solvent->solvation(context).energy;
    for (Matrix& matrix : sum.matrices) matrix += solvent->solvation(context).matrix;
  }
  sum.shares.resize(model.terms.size());

  // The semilocal terms share one pass over the grid.
  if (std::ranges::any_of(model.terms, on_grid)) {
    const SemilocalIntegral& integral = semilocal_integral(model, context, grid);
    add_scaled(sum.matrices, 1, integral.matrices);
    for (std::size_t t = 0, k = 0; t < model.terms.size(); ++t) {
      if (on_grid(model.terms[t])) sum.shares[t].energy = integral.energies[k++];
    }
  }

  std::vector<Contribution> contributions(model.terms.size());
  for (std::size_t t = 0; t < model.terms.size(); ++t) {
    const ModelTerm& term = model.terms[t];
    if (term.weight == 0 || term.treatment == Treatment::after_scf || on_grid(term)) continue;
    contributions[t] = term.treatment == Treatment::optimized
                           ? optimized_contribution(term, context)
                           : checked_evaluate(term, local.with_gap(context), Need::derivative);
    sum.shares[t] = share_of(term, contributions[t]);
    if (term.treatment != Treatment::local)
      add_scaled(sum.matrices, term.weight, contributions[t].by_density);
  }

  if (uses(model, Treatment::local)) {
    for (int s = 0; s < context.channel_count(); ++s)
      local.add(model, context, s, contributions, sum);
  }

  sum.energy.total = sum.energy.nuclear + sum.energy.one_electron + sum.energy.hartree +
                     sum.energy.solvation.value_or(0);
  for (const TermShare& share : sum.shares) sum.energy.total += share.energy;
  return sum;
}

}  // namespace oepdh::detail
