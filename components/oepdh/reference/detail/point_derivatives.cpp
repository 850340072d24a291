#include "oepdh/reference/detail/point_derivatives.hpp"

#include "oepdh/grid/basis_values.hpp"
#include "oepdh/reference/detail/orbital_shares.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"

namespace oepdh::detail {

Matrix ReferenceBlock::through_shares(const Matrix& by_shares) const {
  const Vector along = by_shares.cwiseProduct(shares).rowwise().sum();
  const Vector inverse = (roots.array() > least_shared_root).select(roots.cwiseInverse(), 0);
  return inverse.asDiagonal() * (by_shares - along.asDiagonal() * shares);
}

Matrix differentiate_points(
    const Context& context, int channel, const Matrix& density,
    const IntegralDerivatives* integrals,
    const std::function<PointDerivatives(const ReferenceBlock&)>& on_block) {
  const Grid& grid = context.system().grid(GridUse::reference);
  const Matrix occupied = context.orbitals(channel).weighted_occupied();
  std::vector<Matrix> sums(thread_count(), Matrix::Zero(occupied.rows(), occupied.cols()));
  const auto differentiate = [&](Index number, const Matrix& values,
                                 int thread) -> BlockDerivatives {
    const GridBlock& block = grid[number];
    const Matrix coefficients = occupied(block.functions, Eigen::indexing::all);
    const Matrix orbitals = product(values, coefficients);
    const Matrix applied = product(values, density(block.functions, block.functions));
    const Vector response = applied.cwiseProduct(values).rowwise().sum();
    PointDerivatives derivatives =
        on_block({number, thread, block, orbital_shares(orbitals), orbitals.rowwise().norm(),
                  block.weights.cwiseProduct(response)});
    const Matrix by_coefficients = product_tn(values, derivatives.by_orbitals);
    sums[thread](block.functions, Eigen::indexing::all) += by_coefficients;
    if (!integrals) return {};
    Vector integrand = response.cwiseProduct(derivatives.potential);
    if (derivatives.rest.size() > 0) integrand += derivatives.rest;
    const Vector factors = block.weights.cwiseProduct(derivatives.potential);
    return {
        integrand,
        product_nt(derivatives.by_orbitals, coefficients) + (2 * factors).asDiagonal() * applied,
        {{by_coefficients}, {product_tn(values, factors.asDiagonal() * values)}},
        std::move(derivatives.by_atoms)};
  };
  if (integrals) {
    integrals->add_quadrature(GridUse::reference, 0, {{occupied}, {density}}, differentiate);
  } else {
    const BasisEvaluator evaluator(context.system().basis());
    parallel_for(std::ssize(grid), [&](Index number, int thread) {
      differentiate(number, evaluator.values(grid[number].points, 0, grid[number].shells), thread);
    });
  }
  return sum_of(sums);
}

}  // namespace oepdh::detail
