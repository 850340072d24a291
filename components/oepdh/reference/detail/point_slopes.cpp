#include "oepdh/reference/detail/point_slopes.hpp"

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

Matrix differentiate_points(const Context& context, int channel, const Matrix& density,
                            const IntegralSlopes* integrals,
                            const std::function<PointSlopes(const ReferenceBlock&)>& on_block) {
  const Grid& grid = context.system().grid(GridUse::reference);
  const Matrix occupied = context.orbitals(channel).weighted_occupied();
  std::vector<Matrix> sums(thread_count(), Matrix::Zero(occupied.rows(), occupied.cols()));
  const auto differentiate = [&](Index number, const Matrix& values, int thread) -> BlockSlopes {
    const GridBlock& block = grid[number];
    const Matrix coefficients = occupied(block.functions, Eigen::all);
    const Matrix orbitals = product(values, coefficients);
    const Matrix applied = product(values, density(block.functions, block.functions));
    const Vector felt = applied.cwiseProduct(values).rowwise().sum();
    PointSlopes slopes = on_block({number, thread, block, orbital_shares(orbitals),
                                   orbitals.rowwise().norm(), block.weights.cwiseProduct(felt)});
    const Matrix by_coefficients = product_tn(values, slopes.by_orbitals);
    sums[thread](block.functions, Eigen::all) += by_coefficients;
    if (!integrals) return {};
    Vector integrand = felt.cwiseProduct(slopes.potential);
    if (slopes.rest.size() > 0) integrand += slopes.rest;
    const Vector factors = block.weights.cwiseProduct(slopes.potential);
    return {integrand,
            product_nt(slopes.by_orbitals, coefficients) + (2 * factors).asDiagonal() * applied,
            {{by_coefficients}, {product_tn(values, factors.asDiagonal() * values)}},
            std::move(slopes.by_atoms)};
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
