#include "oepdh/oep/density_fit.hpp"

#include "oepdh/oep/detail/charge_groups.hpp"
#include "oepdh/oep/detail/hermite_potentials.hpp"
#include "oepdh/scf/detail/derivative_sums.hpp"
#include "oepdh/scf/detail/stored_integrals.hpp"
#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh {
namespace {

/// The part of L that the fit uses. Leading Cholesky pivots are a decomposition of their own, to a
/// looser threshold.
MatrixView fit_metric(const System& system, FitCharges charges) {
  const Matrix& lower = detail::factorisation(system).lower;
  if (charges == FitCharges::all) return lower;
  const double floor = std::sqrt(numerics.integrals.reference_cholesky[system.settings().accuracy]);
  Index count = lower.cols();
  while (!system.settings().fitting_basis && count > 1 && lower(count - 1, count - 1) < floor)
    --count;
  return lower.topLeftCorner(count, count);
}

const BasisSet& charge_set(const System& system) {
  const auto& fitting = system.settings().fitting_basis;
  return fitting ? *fitting : system.basis();
}

std::vector<SymmetricStack::Element> fitted_charges(const System& system, FitCharges which) {
  auto charges = detail::factorisation(system).charges;
  charges.resize(fit_metric(system, which).cols());
  return charges;
}

Matrix charge_gradient(const std::vector<detail::ChargeGroup>& groups, const GridBlock& block,
                       const Matrix& by_potentials, Index atoms) {
  Matrix gradient = Matrix::Zero(atoms, 3);
  Matrix all_pulls = Matrix::Zero(block.points.rows(), 3);
  detail::HermitePotentials hermites(block.points);
  const auto on_points = [&](const ChargePotentials::Primitive& primitive,
                             int degree) -> const Matrix& {
    hermites.compute(primitive.exponent, primitive.centre, degree);
    return hermites.values();
  };
  for (const detail::ChargeGroup& group : groups) {
    all_pulls += detail::add_group_gradient(
        group, by_potentials(Eigen::indexing::all, group.columns), on_points, gradient);
  }
  for (Index k = 0; k < all_pulls.rows(); ++k) gradient.row(block.owners[k]) -= all_pulls.row(k);
  return gradient;
}

}  // namespace

const ChargePotentials& fit_potentials(const System& system, const Interaction& interaction,
                                       FitCharges charges) {
  return system.cached(cache_key<struct FitPotentials>(charges, interaction), [&] {
    return ChargePotentials(charge_set(system), fitted_charges(system, charges), interaction);
  });
}

FitPotentialGradient fit_potential_gradient(const System& system, const Interaction& interaction,
                                            FitCharges charges) {
  return [groups = detail::ChargeExpansion(charge_set(system), fitted_charges(system, charges),
                                           interaction, true)
                       .groups(),
          atoms = std::ssize(system.molecule().atoms)](const GridBlock& block,
                                                       const Matrix& by_potentials) {
    return charge_gradient(groups, block, by_potentials, atoms);
  };
}

Matrix differentiate_occupied_pairs(const Context& context, int channel, Matrix by_pairs,
                                    const IntegralDerivatives* integrals, FitCharges charges) {
  const MatrixView lower = fit_metric(context.system(), charges);
  const Index used = lower.cols();
  divide_by_lower(by_pairs, {lower, Op::transposed});
  const Matrix occupied = context.orbitals(channel).weighted_occupied();
  const Index o = occupied.cols();
  Matrix squares(o, o * used);  // ∂E/∂B^P_ij
  for (Index p = 0; p < used; ++p) {
    for (Index i = 0, pair = 0; i < o; ++i) {
      for (Index j = 0; j <= i; ++j, ++pair)
        squares(i, j + p * o) = squares(j, i + p * o) = (i == j ? 1 : 0.5) * by_pairs(pair, p);
    }
  }
  const Matrix& half = context.half_transformed(channel);
  if (integrals) {
    detail::FactorDerivatives& derivatives = integrals->sums().of_factors({});
    derivatives.by_factors.add_half(product(occupied, squares), occupied, integrals->weight());
    // The fit holds the whole inverse of the metric, not its root, and only its leading part.
    const Matrix factors = product_tn(occupied, half);
    Matrix rest = product_tn(with_columns(factors, half.cols() / o), with_columns(squares, used));
    rest.bottomRows(rest.rows() - used) *= -1;
    derivatives.metric_rest.leftCols(used) += integrals->weight() * rest;
  }
  return 2 * product_nt(half.leftCols(o * used), squares);
}

Matrix fit_occupied_pairs(const Context& context, int channel, FitCharges charges) {
  const MatrixView lower = fit_metric(context.system(), charges);
  const Matrix& square = context.occupied_occupied(channel);
  const Index count = context.orbitals(channel).occupied_count();
  Matrix pairs(count * (count + 1) / 2, lower.cols());
  for (Index p = 0; p < pairs.cols(); ++p) {
    for (Index i = 0; i < count; ++i) {
      pairs.col(p).segment(i * (i + 1) / 2, i + 1) = square.col(p).segment(i * count, i + 1);
    }
  }
  divide_by_lower(pairs, {lower});
  return pairs;
}

Matrix fit_density(const System& system, const Matrix& density) {
  const MatrixView lower = fit_metric(system, FitCharges::leading);
  Matrix row = system.contract(density).head(lower.cols()).transpose();
  divide_by_lower(row, {lower});
  return row;
}

}  // namespace oepdh
