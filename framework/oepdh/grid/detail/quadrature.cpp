#include "oepdh/grid/detail/quadrature.hpp"

#include "oepdh/grid/basis_values.hpp"
#include "oepdh/grid/detail/block_terms.hpp"
#include "oepdh/grid/quadrature.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh::detail {
namespace {

/// The functions that reach a block come in long runs.
OEPDH_VECTORISED void add_by_runs(const Matrix& part, const std::vector<Index>& functions,
                                  Matrix& sum) {
  std::vector<Index> starts{0};
  for (Index i = 1; i <= part.rows(); ++i) {
    if (i == part.rows() || functions[i] != functions[i - 1] + 1) starts.push_back(i);
  }
  for (Index j = 0; j < part.cols(); ++j) {
    for (std::size_t run = 1; run < starts.size(); ++run) {
      const double* from = part.col(j).data() + starts[run - 1];
      double* to = &sum(functions[starts[run - 1]], functions[j]);
      const Index count = starts[run] - starts[run - 1];
#pragma omp simd
      for (Index i = 0; i < count; ++i) to[i] += from[i];
    }
  }
}

/// Each thread's sum of blocks A, for a result A + Aᵀ.
class HalfSums {
 public:
  explicit HalfSums(Index size) : sums_(thread_count(), Matrix::Zero(size, size)) {}

  void add(const Matrix& part, const std::vector<Index>& functions, int thread) {
    add_by_runs(part, functions, sums_[thread]);
  }

  [[nodiscard]] Matrix total() const {
    Matrix sum = sums_[0];
    for (std::size_t thread = 1; thread < sums_.size(); ++thread) sum += sums_[thread];
    return sum + sum.transpose();
  }

 private:
  std::vector<Matrix> sums_;
};

}  // namespace

SemilocalIntegral integrate_semilocal(const WeightedSemilocals& terms, const Grid& grid,
                                      const BasisSet& basis, const SpinMatrices& occupied) {
  const Phase phase("semilocal terms");
  const BasisEvaluator evaluator(basis);
  std::vector<HalfSums> sums(occupied.size(), HalfSums(basis.size()));
  const Family family = weighted_sum(terms).family;
  Matrix energies(grid.size(), terms.size());
  parallel_for(std::ssize(grid), [&](Index index, int thread) {
    const GridBlock& block = grid[index];
    const Matrix values =
        evaluator.values(block.points, family == Family::lda ? 0 : 1, block.shells);
    const SpinMatrices densities = block_densities(block, values, occupied);
    const Matrix variables = semilocal_variables(densities, densities);
    Matrix first = Matrix::Zero(variables.rows(), variables.cols());
    for (Index t = 0; t < energies.cols(); ++t) {
      const SemilocalValues f = terms[t].second.evaluate(variables, 1);
      energies(index, t) = terms[t].first * block.weights.dot(f.energy);
      first += terms[t].first * f.first;
    }
    const Matrix weighted_first = block.weights.asDiagonal() * first.transpose();
    for (Index s = 0; s < std::ssize(sums); ++s) {
      sums[s].add(half_derivative(family, values, potential_factors(weighted_first, densities, s)),
                  block.functions, thread);
    }
  });
  SemilocalIntegral result;
  for (Index t = 0; t < energies.cols(); ++t) result.energies.push_back(energies.col(t).sum());
  for (const HalfSums& sum : sums) result.matrices.push_back(sum.total());
  return result;
}

SpinMatrices semilocal_response(const Semilocal& functional, const Grid& grid,
                                const BasisSet& basis, const SpinMatrices& occupied,
                                const SpinMatrices& changes, Arithmetic arithmetic) {
  const BasisEvaluator evaluator(basis);
  const Family family = functional.family;
  const Index spins = std::ssize(occupied);
  std::vector<HalfSums> sums(spins, HalfSums(basis.size()));
  parallel_for(std::ssize(grid), [&](Index index, int thread) {
    const GridBlock& block = grid[index];
    const Matrix values =
        evaluator.values(block.points, family == Family::lda ? 0 : 1, block.shells);
    const SpinMatrices densities = block_densities(block, values, occupied);
    const BlockResponse response =
        block_response(functional, block, values, densities, changes, arithmetic);
    for (Index s = 0; s < spins; ++s) {
      sums[s].add(half_derivative(family, values, response.changed_factors[s], arithmetic),
                  block.functions, thread);
    }
  });
  SpinMatrices result;
  for (const HalfSums& sum : sums) result.push_back(sum.total());
  return result;
}

}  // namespace oepdh::detail

namespace oepdh {

Matrix integrate_potential(const Grid& grid, const BasisSet& basis,
                           const BlockPotential& potential) {
  const BasisEvaluator evaluator(basis);
  detail::HalfSums sums(basis.size());
  parallel_for(std::ssize(grid), [&](Index index, int thread) {
    const GridBlock& block = grid[index];
    const Matrix values = evaluator.values(block.points, 0, block.shells);
    const Matrix factors = 0.5 * block.weights.cwiseProduct(potential(index, values));
    sums.add(detail::weighted_products(values, factors), block.functions, thread);
  });
  return sums.total();
}

}  // namespace oepdh
