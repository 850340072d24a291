#include "oepdh/reference/slater.hpp"

#include <memory>

#include "oepdh/grid/basis_values.hpp"
#include "oepdh/oep/density_fit.hpp"
#include "oepdh/oep/fitted_quadrature.hpp"
#include "oepdh/reference/detail/orbital_shares.hpp"
#include "oepdh/reference/detail/point_derivatives.hpp"
#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh {
namespace {

/// From the orbitals and the pair potentials v_ij on points, with one point a row.
Vector slater_values(Matrix occupied, const Matrix& pair_potentials) {
  const Matrix orbitals = detail::orbital_shares(std::move(occupied));
  Vector values = Vector::Zero(orbitals.rows());
  Vector row(orbitals.rows());
  for (Index i = 0, pair = 0; i < orbitals.cols(); ++i, ++pair) {
    row.setZero();
    for (Index j = 0; j < i; ++j, ++pair)
      row += orbitals.col(j).cwiseProduct(pair_potentials.col(pair));
    values -= orbitals.col(i).cwiseProduct(2 * row +
                                           orbitals.col(i).cwiseProduct(pair_potentials.col(pair)));
  }
  return values;
}

/// Of v = −Σ_ij u_i u_j v_ij. `by_pairs` gets the derivatives by the v_ij.
detail::PointDerivatives slater_derivatives(const detail::ReferenceBlock& block,
                                            const Matrix& pair_potentials, Matrix& by_pairs) {
  const Matrix& u = block.shares;
  Matrix response = Matrix::Zero(u.rows(), u.cols());  // Σ_j v_ij u_j
  by_pairs.resizeLike(pair_potentials);
  for (Index i = 0, pair = 0; i < u.cols(); ++i) {
    const Vector own = -block.weighted.cwiseProduct(u.col(i));
    for (Index j = 0; j <= i; ++j, ++pair) {
      by_pairs.col(pair) = (i == j ? 1 : 2) * own.cwiseProduct(u.col(j));
      response.col(i) += pair_potentials.col(pair).cwiseProduct(u.col(j));
      if (j < i) response.col(j) += pair_potentials.col(pair).cwiseProduct(u.col(i));
    }
  }
  return {-response.cwiseProduct(u).rowwise().sum(),
          block.through_shares((-2 * block.weighted).asDiagonal() * response)};
}

}  // namespace

LocalPotential Slater::potential(const Context& context, int channel,
                                 const Interaction& interaction) {
  const Phase phase("reference potential");
  const System& system = context.system();
  const Matrix occupied = context.orbitals(channel).weighted_occupied();
  if (occupied.cols() == 0) return zero_potential(system.basis().size());
  const ChargePotentials& potentials = fit_potentials(system, interaction);
  const auto pairs = std::make_shared<const Matrix>(fit_occupied_pairs(context, channel));

  const bool single = context.float_precision() != FloatPrecision::full;
  const RoughMatrix rough_pairs = single ? roughen(*pairs) : RoughMatrix();
  const auto pair_potentials = [&](const RoughMatrix& charges) -> Matrix {
    if (!single) return product_nt(charges.cast<double>(), *pairs);
    RoughMatrix rough(charges.rows(), pairs->rows());
    multiply_roughly(rough, {charges}, {rough_pairs, Op::transposed});
    return rough.cast<double>();
  };
  const auto on_block = [&](const GridBlock& block, const Matrix& basis_values,
                            const RoughMatrix& charges) {
    return slater_values(product(basis_values, occupied(block.functions, Eigen::indexing::all)),
                         pair_potentials(charges));
  };
  return {integrate_fitted_potential(context, interaction, on_block),
          [=, &potentials, evaluator = BasisEvaluator(system.basis())](const Points& points) {
            return slater_values(product(evaluator.values(points), occupied),
                                 product_nt(potentials(points), *pairs));
          },
          exchange_hole_charge(interaction)};
}

SpinMatrices Slater::differentiate(const Context& context, int channel,
                                   const Interaction& interaction, const Matrix& density,
                                   const IntegralDerivatives* integrals) {
  const Phase phase("reference potential");
  const System& system = context.system();
  const auto potentials = fit_potentials_on_grid(system, interaction);
  const Matrix pairs = fit_occupied_pairs(context, channel);
  const auto charge_gradient = integrals ? fit_potential_gradient(system, interaction) : nullptr;
  std::vector<Matrix> by_fit(thread_count(), Matrix::Zero(pairs.rows(), pairs.cols()));
  const auto on_block = [&](const detail::ReferenceBlock& block) {
    const Matrix charges = potentials(block.number);
    Matrix by_pairs;
    detail::PointDerivatives derivatives =
        slater_derivatives(block, product_nt(charges, pairs), by_pairs);
    multiply(by_fit[block.thread], {by_pairs, Op::transposed}, {charges}, 1, 1);
    if (integrals) derivatives.by_atoms = charge_gradient(block.points, product(by_pairs, pairs));
    return derivatives;
  };
  SpinMatrices derivatives(context.channel_count());
  derivatives[channel] =
      detail::differentiate_points(context, channel, density, integrals, on_block);
  derivatives[channel] += differentiate_occupied_pairs(context, channel, sum_of(by_fit), integrals);
  return derivatives;
}

}  // namespace oepdh
