#include <deque>

#include "oepdh/grid/basis_values.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"
#include "oepdh/terms/detail/local_hybrid/block.hpp"
#include "oepdh/terms/detail/local_hybrid/integral.hpp"
#include "oepdh/terms/detail/local_hybrid/pairs.hpp"

// With d = δD χ on the points, δex = −Σ_μ d_μ G_μ. V changes through the derivatives of f, among
// them u = w ∂f/∂ex. At fixed u it changes, on the orbitals ψ_r of R, by
//   −½ Σ u χ_μ Σ_ν d_ν v_νr − ½ Σ_Pν B^P_μν Y^P_νr,   where Y = (Σ u d_ν ψ_r V_K) L⁻ᵀ.
namespace oepdh::detail {
namespace {

/// One channel's sums over blocks. The vectors have an entry for each thread.
struct HybridResponseSums {
  HybridResponseSums(const System& system, const Matrix& occupied, const Matrix& onto,
                     Index charges)
      : is_direct(occupied.cols() > 0 && onto.cols() > 0),
        halves(thread_count(), Matrix::Zero(onto.rows(), onto.rows())),
        applied(thread_count(), Matrix::Zero(onto.rows(), onto.cols())),
        products(is_direct ? onto.size() : 0, charges) {
    if (is_direct && (onto.cols() != occupied.cols() || onto != occupied))
      fit = fit_half_transformed(system, system.own_repulsion().half_transform(onto), onto.cols());
  }

  bool is_direct;               // Whether there is a change at fixed u.
  Matrix fit;                   // Of the χ_ν ψ_r, unless the ψ are the occupied orbitals.
  std::vector<Matrix> halves;   // A, where the change through f is A + Aᵀ.
  std::vector<Matrix> applied;  // The first sum above.
  ChargeSum products;
};

/// w δ(∂f/∂x_u) with one point a row, under the steps of the variables from row `first` on.
Matrix weighted_change(const IntegrandBlock& f, const Vector& weights, Index first,
                       const Matrix& steps) {
  const Index rows = f.values.first.rows();
  Matrix change = Matrix::Zero(rows, steps.cols());
  for (Index v = 0; v < steps.rows(); ++v)
    change += f.values.second.middleRows((first + v) * rows, rows) * steps.row(v).asDiagonal();
  return weights.asDiagonal() * change.transpose();
}

}  // namespace

SpinMatrices hybrid_response(const Semilocal& integrand, const Context& context, GridUse grid,
                             const SpinMatrices& changes, const SpinMatrices& onto) {
  const Phase phase("local hybrid");
  const System& system = context.system();
  const int spins = context.channel_count();
  const ChargesOnGrid table(system, Folding(system, 0), grid);
  const FittedOrbitals fitted(context, true);
  const BasisEvaluator evaluator(system.basis());
  std::deque<HybridResponseSums> sums;
  for (int s = 0; s < spins; ++s)
    sums.emplace_back(system, fitted.occupied[s], onto[s], table.size());

  parallel_for(std::ssize(table.grid()), [&](Index index, int thread) {
    const GridBlock& block = table.grid()[index];
    const Matrix values = evaluator.values(block.points, derivative_order(integrand), block.shells);
    const auto functions = values.topRows(block.points.rows());
    Matrix scratch;
    const Matrix& charges = table.on(index, scratch);
    const ExchangeBlock exchange(fitted, block, values, charges);
    const IntegrandBlock f(integrand, block_densities(block, values, fitted.occupied),
                           exchange.rows, 2);
    SpinMatrices moved(spins);
    Matrix steps = Matrix::Zero(spins, functions.rows());
    for (int s = 0; s < spins; ++s) {
      if (fitted.occupied[s].cols() == 0) continue;
      moved[s] = product(functions, changes[s](block.functions, Eigen::indexing::all));
      steps.row(s) = (spins - 3) * moved[s].cwiseProduct(exchange.exchanged[s]).rowwise().sum();
    }
    const BlockResponse semilocal =
        block_response(f.at_fixed_exchange(), block, values, f.densities, changes);
    const Index first_exchange = f.variables.rows();
    const Matrix by_exchange = weighted_change(f, block.weights, first_exchange, steps);
    const Matrix by_all = by_exchange + weighted_change(f, block.weights, 0, semilocal.steps);
    for (int s = 0; s < spins; ++s) {
      HybridResponseSums& sum = sums[s];
      sum.halves[thread](block.functions, block.functions) += half_derivative(
          f.family, values,
          semilocal.changed_factors[s] + potential_factors(by_exchange, f.densities, s));
      if (!sum.is_direct) continue;
      sum.halves[thread](block.functions, Eigen::indexing::all) -=
          0.5 * product_tn(functions,
                           by_all.col(first_exchange + s).asDiagonal() * exchange.exchanged[s]);

      const Matrix own = sum.fit.size() > 0 ? product_nt(charges, sum.fit) : Matrix();
      const Matrix& potentials = sum.fit.size() > 0 ? own : exchange.potentials[s];
      const Matrix weighted = block.weights.cwiseProduct(f.mixing(s)).asDiagonal() * moved[s];
      const Matrix targets = product(functions, onto[s](block.functions, Eigen::indexing::all));
      const Index n = weighted.cols();
      Matrix exchanged(targets.rows(), targets.cols());
      Matrix products(targets.rows(), potentials.cols());
      for (Index r = 0; r < targets.cols(); ++r) {
        exchanged.col(r) = weighted.cwiseProduct(potentials.middleCols(r * n, n)).rowwise().sum();
        products.middleCols(r * n, n) = targets.col(r).asDiagonal() * weighted;
      }
      sum.applied[thread](block.functions, Eigen::indexing::all) +=
          product_tn(functions, exchanged);
      sum.products.add(products, charges, thread);
    }
  });

  SpinMatrices result;
  for (int s = 0; s < spins; ++s) {
    const Matrix half = sum_of(sums[s].halves);
    Matrix applied = sum_of(sums[s].applied);
    if (Matrix y = std::move(sums[s].products).by_own_factors(system); y.size() > 0) {
      y.resize(applied.rows(), applied.cols() * y.cols());  // Eigen keeps the numbers.
      applied += system.own_repulsion().contract_half(y);
    }
    result.emplace_back(product(half + half.transpose(), onto[s]) - 0.5 * applied);
  }
  return system.team().sum(std::move(result));
}

}  // namespace oepdh::detail
