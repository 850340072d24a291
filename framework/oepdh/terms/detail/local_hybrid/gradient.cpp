#include <deque>

#include "oepdh/grid/detail/semilocal_derivatives.hpp"
#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/terms/detail/local_hybrid/block.hpp"
#include "oepdh/terms/detail/local_hybrid/integral.hpp"
#include "oepdh/terms/detail/local_hybrid/pairs.hpp"

namespace oepdh::detail {

// ex = −½ Σ_ij φ_i φ_j Σ_K c_ij,K V_K changes with the orbitals, the fit and the charges.
void differentiate_hybrid(const Semilocal& integrand, const Context& context,
                          const IntegralDerivatives& derivatives) {
  const System& system = context.system();
  const Grid& grid = system.grid();
  const FittedOrbitals fitted(context, false);
  const ChargePotentials& potentials = fit_potentials(system, {}, FitCharges::all);
  const FitPotentialGradient of_charges = fit_potential_gradient(system, {}, FitCharges::all);
  std::deque<ChargeSum> by_fits;
  for (const Matrix& fit : fitted.fits) by_fits.emplace_back(fit.rows(), potentials.size());

  const auto on_block = [&](Index index, const Matrix& values, int thread) {
    const GridBlock& block = grid[index];
    const Index count = block.points.rows();
    const Matrix charges = potentials(block.points);
    const ExchangeBlock exchange(fitted, block, values, charges);
    const IntegrandBlock f(integrand, block_densities(block, values, fitted.occupied),
                           exchange.rows);
    BlockDerivatives result =
        SemilocalLagrangian{f.at_fixed_exchange(), {}, fitted.occupied, {}}.derivatives(block,
                                                                                        values);
    Matrix by_charges = Matrix::Zero(count, potentials.size());
    for (int s = 0; s < context.channel_count(); ++s) {
      if (fitted.occupied[s].cols() == 0) continue;
      const Vector u =
          -spin_degeneracy(context.wavefunction()) * block.weights.cwiseProduct(f.mixing(s));
      const Matrix by_orbitals = u.asDiagonal() * exchange.exchanged[s];
      result.by_values.topRows(count) +=
          product_nt(by_orbitals, fitted.occupied[s](block.functions, Eigen::indexing::all));
      result.by_matrices.orbitals[s] += product_tn(values.topRows(count), by_orbitals);
      const Matrix by_pairs = weighted_pairs(0.5 * u, exchange.orbitals[s], 2);
      by_fits[s].add(by_pairs, charges, thread);
      multiply(by_charges, {by_pairs}, {fitted.fits[s]}, 1, 1);
    }
    result.by_atoms = of_charges(block, by_charges);
    return result;
  };
  derivatives.add_quadrature(GridUse::fine, derivative_order(integrand), {fitted.occupied, {}},
                             on_block);
  for (int s = 0; s < context.channel_count(); ++s) {
    if (fitted.occupied[s].cols() == 0) continue;
    differentiate_occupied_pairs(context, s, std::move(by_fits[s]).by_fit(), &derivatives,
                                 FitCharges::all);
  }
}

}  // namespace oepdh::detail
