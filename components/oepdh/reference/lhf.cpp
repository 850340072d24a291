#include "oepdh/reference/lhf.hpp"

#include <numbers>

#include "oepdh/grid/basis_values.hpp"
#include "oepdh/grid/quadrature.hpp"
#include "oepdh/reference/detail/orbital_shares.hpp"
#include "oepdh/reference/slater.hpp"
#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh {
namespace {

/// Calls visit(pair, i, j, weight) for j ≤ i. The weights keep a symmetric matrix's norm.
template <class Visit>
void for_each_pair(Index count, Visit visit) {
  for (Index i = 0, pair = 0; i < count; ++i) {
    for (Index j = 0; j <= i; ++j) visit(pair++, i, j, i == j ? 1 : std::numbers::sqrt2);
  }
}

/// 1 − A, with A_ij,kl = ∫ φ_i φ_j φ_k φ_l / n.
Matrix step_equations(const System& system, const Matrix& occupied) {
  const Grid& grid = system.grid(GridUse::reference);
  const BasisEvaluator evaluator(system.basis());
  const Index pairs = occupied.cols() * (occupied.cols() + 1) / 2;
  std::vector<Matrix> sums(thread_count(), Matrix::Zero(pairs, pairs));
  parallel_for(std::ssize(grid), [&](Index index, int thread) {
    const GridBlock& block = grid[index];
    const Matrix orbitals = product(evaluator.values(block.points, 0, block.shells),
                                    occupied(block.functions, Eigen::all));
    const Matrix shares = block.weights.cwiseSqrt().asDiagonal() * detail::orbital_shares(orbitals);
    Matrix products(orbitals.rows(), pairs);
    for_each_pair(orbitals.cols(), [&](Index pair, Index i, Index j, double weight) {
      products.col(pair) = weight * orbitals.col(i).cwiseProduct(shares.col(j));
    });
    multiply(sums[thread], {products, Op::transposed}, {products}, 1, 1);
  });
  Matrix equations = Matrix::Identity(pairs, pairs);
  for (const Matrix& sum : sums) equations -= sum;
  return equations;
}

/// d_ij = ⟨i|v − V^HF|j⟩ from (1 − A) d = ⟨v_Slater − V^HF⟩, with d = 0 on average over the HOMO.
Matrix step_heights(const Context& context, int channel, const Matrix& occupied,
                    const Matrix& difference) {
  const Matrix equations = step_equations(context.system(), occupied);
  const Matrix square = transform(difference, occupied);
  Vector right(equations.rows());
  for_each_pair(square.cols(), [&](Index pair, Index i, Index j, double weight) {
    right[pair] = weight * square(i, j);
  });
  // A constant, on the whole or on a distant fragment, is not determined. It is damped away.
  const Spectrum spectrum = diagonalise(equations);
  const auto x = spectrum.values.array();
  const Vector along = product_tn(spectrum.vectors, right).col(0).array() * x / (x.square() + 1e-6);
  const Vector packed = product(spectrum.vectors, along);
  Matrix heights(square.rows(), square.cols());
  for_each_pair(square.cols(), [&](Index pair, Index i, Index j, double weight) {
    heights(i, j) = heights(j, i) = packed[pair] / weight;
  });
  const Level homo = context.orbitals(channel).homo();
  const double constant = heights.diagonal().segment(homo.first, homo.count).mean();
  heights.diagonal().array() -= constant;
  return heights;
}

Vector step_values(const Matrix& orbitals, const Matrix& heights) {
  const Matrix shares = detail::orbital_shares(orbitals);
  return product(shares, heights).cwiseProduct(shares).rowwise().sum();
}

}  // namespace

LocalPotential LocalizedHartreeFock::potential(const Context& context, int channel,
                                               const Interaction& interaction) {
  const Phase phase("reference potential");
  LocalPotential slater = Slater::potential(context, channel, interaction);
  const Matrix occupied = context.orbitals(channel).weighted_occupied();
  if (occupied.cols() < 2) return slater;
  const System& system = context.system();
  const Matrix heights = step_heights(context, channel, occupied,
                                      slater.matrix + context.exchange(channel, interaction));
  const Grid& grid = system.grid(GridUse::reference);
  const auto on_block = [&](Index block, const Matrix& values) {
    return step_values(product(values, occupied(grid[block].functions, Eigen::all)), heights);
  };
  return {slater.matrix + integrate_potential(grid, system.basis(), on_block),
          [=, hole = std::move(slater.values),
           evaluator = BasisEvaluator(system.basis())](const Points& points) {
            return Vector(hole(points) +
                          step_values(product(evaluator.values(points), occupied), heights));
          },
          slater.charge};
}

}  // namespace oepdh
