#include "oepdh/derivatives/detail/determinant_derivatives.hpp"

#include "oepdh/derivatives/detail/solvent_gradient.hpp"
#include "oepdh/grid/detail/grid_gradient.hpp"
#include "oepdh/grid/detail/semilocal_derivatives.hpp"
#include "oepdh/pipeline/detail/semilocal_pass.hpp"
#include "oepdh/scf/detail/derivative_sums.hpp"
#include "oepdh/scf/detail/folding.hpp"
#include "oepdh/scf/detail/precision.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/terms/detail/two_point/integral.hpp"

namespace oepdh::detail {
namespace {

std::optional<Semilocal> counted_semilocal(const Model& model) {
  WeightedSemilocals parts;
  for (const ModelTerm& term : model.terms) {
    if (term.semilocal && term.weight != 0 && !term.only_for_orbitals)
      parts.emplace_back(term.weight, *term.semilocal);
  }
  return parts.empty() ? std::nullopt : std::optional(weighted_sum(std::move(parts)));
}

void differentiate_semilocal(const Context& context, const std::optional<Semilocal>& energy,
                             const std::optional<Semilocal>& potential, const SpinMatrices& changes,
                             const IntegralDerivatives& derivatives) {
  if (!energy && !potential) return;
  const System& system = context.system();
  const Folding folding(context, changes);
  const Grid& grid = folding.grid(GridUse::fine);
  const SemilocalLagrangian semilocal{energy, potential, weighted_occupied(context),
                                      folding.even_part(changes)};
  const GridGradient part = grid_gradient(grid, precision_of(system).fine_cells, system.molecule(),
                                          system.basis(), semilocal.family() == Family::lda ? 0 : 1,
                                          {semilocal.occupied, semilocal.changes},
                                          [&](Index block, const Matrix& values, int /*thread*/) {
                                            return semilocal.derivatives(grid[block], values);
                                          });
  derivatives.sums().by_atoms += derivatives.weight() * folding.whole_gradient(part.by_atoms);
  derivatives.sums().by_mixing += derivatives.weight() * folding.whole(part.by_mixing);
}

}  // namespace

void differentiate_determinant(const Model& model, const Context& context, bool with_energy,
                               const FockDensities& densities,
                               const IntegralDerivatives& derivatives) {
  SpinMatrices both = densities.of_kohn_sham;
  add_scaled(both, 1, densities.of_mean_field);
  if (both.empty() && !with_energy) return;
  const Matrix density = total_density(context.wavefunction());
  const Matrix own = (with_energy ? 1 : 0) * density;
  const Matrix response = both.empty() ? Matrix(0 * density) : both.front() + both.back();
  derivatives.add_core_hamiltonian(own + response);
  derivatives.add_coulomb(0.5 * own + response, density);
  differentiate_solvation(density, with_energy ? 1 : 0, response, derivatives);

  for (const ModelTerm& term : model.terms) {
    if (!term.is_fock_exchange || term.weight == 0 || term.treatment == Treatment::after_scf)
      continue;
    const SpinMatrices& weights =
        term.treatment == Treatment::local ? densities.of_mean_field : both;
    for (int s = 0; s < std::ssize(weights); ++s) {
      derivatives.times(-term.weight * spin_degeneracy(context.wavefunction()))
          .add_exchange(context, s, weights[s], term.interaction);
    }
  }

  for (const ModelTerm& term : model.terms) {
    if (is_direct_two_point(term) && !both.empty())
      differentiate_two_point(*term.two_point, context, response, derivatives.times(term.weight));
  }

  differentiate_semilocal(context, with_energy ? counted_semilocal(model) : std::nullopt,
                          both.empty() ? std::nullopt : semilocal_part(model), both, derivatives);
}

}  // namespace oepdh::detail
