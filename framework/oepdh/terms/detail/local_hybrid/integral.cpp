#include "oepdh/terms/detail/local_hybrid/integral.hpp"

#include <deque>

#include "oepdh/grid/basis_values.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/numerics.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"
#include "oepdh/terms/detail/local_hybrid/block.hpp"
#include "oepdh/terms/detail/local_hybrid/pairs.hpp"

// With u = w ∂f/∂ex on the points, ex adds to V_μν
//   −½ Σ u (χ_μ G_ν + G_μ χ_ν),
// and so to (V C)_μj, with products of occupied orbitals alone,
//   −½ Σ u χ_μ G_j − ½ Σ_Pi B^P_μi Y^P_ij,   where Y = (Σ u φ_i φ_j V_K) L⁻ᵀ.
namespace oepdh::detail {
namespace {

/// How much each occupied orbital counts as the highest. It is smooth where levels cross.
Vector shares_of_highest(const Orbitals& orbitals) {
  constexpr double width = numerics.local_hybrids.highest_level_width;
  const Vector levels = orbitals.energies.head(orbitals.occupied_count());
  if (levels.size() == 0) return {};
  return ((levels.array() - levels.maxCoeff()) / width).max(-100.0).exp();
}

/// One channel's sums over blocks. The vectors have an entry for each thread.
struct HybridSums {
  HybridSums(const Orbitals& orbitals, HybridPart part, Index charges)
      : highest(shares_of_highest(orbitals)),
        halves(thread_count(),
               Matrix::Zero(orbitals.coefficients.rows(), orbitals.coefficients.rows())),
        applied(thread_count(), Matrix::Zero(orbitals.coefficients.rows(), highest.size())),
        mixing(thread_count(), Matrix::Zero(2, 1)),
        pairs(part == HybridPart::occupied ? highest.size() * (highest.size() + 1) / 2 : 0,
              charges) {}

  Vector highest;
  std::vector<Matrix> halves;   // A, for V = A + Aᵀ.
  std::vector<Matrix> applied;  // The first part of V C.
  std::vector<Matrix> mixing;   // Σ u n and Σ w n, with the density n of the highest orbitals.
  ChargeSum pairs;
};

/// This rank's A of the operator that takes C to `applied`, and has nothing between empty orbitals.
Matrix half_from_applied(const Context& context, int channel, const Matrix& applied) {
  const Orbitals& orbitals = context.orbitals(channel);
  const Matrix occupied = orbitals.weighted_occupied();
  const Matrix dual = product(context.system().overlap(), occupied) *
                      orbitals.occupations.head(occupied.cols()).cwiseInverse().asDiagonal();
  return product_nt(applied - 0.5 * product(dual, product_tn(occupied, applied)), dual);
}

/// This rank's part of V.
Matrix matrix_of(HybridSums& sums, const Context& context, int channel, HybridPart part) {
  Matrix half = sum_of(sums.halves);
  if (const Index o = sums.highest.size(); part == HybridPart::occupied && o > 0) {
    const Matrix y = unpacked_pairs(std::move(sums.pairs).by_own_factors(context.system()), o);
    Matrix applied = sum_of(sums.applied);
    if (y.size() > 0) applied += product_nt(context.own_half_transformed(channel), y);
    half += half_from_applied(context, channel, -0.5 * applied);
  }
  return half + half.transpose();
}

HybridIntegral integrate_hybrid(const Semilocal& integrand, const Context& context, HybridPart part,
                                GridUse use) {
  const Phase phase("local hybrid");
  const System& system = context.system();
  HybridIntegral result{0, {}, {}, Folding(context), {}};
  const ChargesOnGrid table(system, result.folding, use);
  const FittedOrbitals fitted(context, part == HybridPart::whole);
  const BasisEvaluator evaluator(system.basis());
  std::deque<HybridSums> sums;
  for (const Orbitals& orbitals : context.wavefunction())
    sums.emplace_back(orbitals, part, table.size());
  Vector energies(table.grid().size());
  result.exchange.resize(table.grid().size());

  parallel_for(energies.size(), [&](Index index, int thread) {
    const GridBlock& block = table.grid()[index];
    const Matrix values = evaluator.values(block.points, derivative_order(integrand), block.shells);
    Matrix scratch;
    const Matrix& charges = table.on(index, scratch);
    const ExchangeBlock exchange(fitted, block, values, charges);
    const IntegrandBlock f(integrand, block_densities(block, values, fitted.occupied),
                           exchange.rows);
    energies[index] = block.weights.dot(f.values.energy);
    result.exchange[index] = exchange.rows;
    if (part == HybridPart::energy) return;
    const Matrix weighted_first = block.weights.asDiagonal() * f.values.first.transpose();
    for (Index s = 0; s < std::ssize(sums); ++s) {
      HybridSums& sum = sums[s];
      sum.halves[thread](block.functions, block.functions) +=
          half_derivative(f.family, values, potential_factors(weighted_first, f.densities, s));
      if (sum.highest.size() == 0) continue;
      const Vector u = block.weights.cwiseProduct(f.mixing(s));
      const Vector highest = product(exchange.orbitals[s].cwiseAbs2(), sum.highest);
      sum.mixing[thread](0) += u.dot(highest);
      sum.mixing[thread](1) += block.weights.dot(highest);
      const Matrix first =
          product_tn(values.topRows(u.size()), u.asDiagonal() * exchange.exchanged[s]);
      if (part == HybridPart::whole) {
        sum.halves[thread](block.functions, Eigen::indexing::all) -= 0.5 * first;
      } else {
        sum.applied[thread](block.functions, Eigen::indexing::all) += first;
        sum.pairs.add(weighted_pairs(u, exchange.orbitals[s]), charges, thread);
      }
    }
  });

  result.energy = energies.sum();
  for (int s = 0; part != HybridPart::energy && s < context.channel_count(); ++s) {
    const Matrix folded = matrix_of(sums[s], context, s, part);
    const Matrix even = result.folding.even_part(folded);
    // On half of a grid, what rounding has left of an odd density has an energy of first order.
    result.energy -= spin_degeneracy(context.wavefunction()) *
                     inner(folded - even, context.orbitals(s).density());
    result.matrices.push_back(system.team().sum(even));
    const Matrix mixing = system.team().sum(sum_of(sums[s].mixing));
    result.mixing.push_back(mixing(1) > 0 ? mixing(0) / mixing(1) : 0);
  }
  result.energy = system.team().sum(result.energy);
  return result;
}

}  // namespace

const HybridIntegral& hybrid_integral(const HybridIntegrand& integrand, const Context& context,
                                      HybridPart part, GridUse grid) {
  return context.cached(cache_key<HybridIntegral>(integrand, part, grid),
                        [&] { return integrate_hybrid(*integrand, context, part, grid); });
}

}  // namespace oepdh::detail
