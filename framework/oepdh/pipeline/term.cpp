#include "oepdh/pipeline/term.hpp"

#include <stdexcept>

#include "oepdh/pipeline/detail/moved_levels.hpp"
#include "oepdh/pipeline/detail/semilocal_pass.hpp"
#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh {
namespace {

/// Across a smaller spacing, in hartree, a quotient of differences is mostly rounding.
constexpr double least_resolved_spacing = 1e-8;

/// The symmetric matrix over all orbitals that has this virtual × occupied block alone.
Matrix from_mixing(const Orbitals& orbitals, const Matrix& mixing) {
  Matrix derivative = Matrix::Zero(orbitals.size(), orbitals.size());
  derivative.bottomLeftCorner(mixing.rows(), mixing.cols()) = mixing;
  derivative.topRightCorner(mixing.cols(), mixing.rows()) = mixing.transpose();
  return derivative;
}

/// W_pq = ∂E/∂U_pq under φ_q → φ_q + φ_p U_pq. With Y = ∂E/∂B, W_pi = Σ Y^P_ai B^P_ap and
/// W_pa = Σ Y^P_ai B^P_pi. The first is contracted over basis functions, so no integral with three
/// virtual indices is formed.
Matrix rotation_gradient(const Context& context, int channel, const Matrix& by_factors,
                         const Interaction& interaction, Arithmetic arithmetic) {
  const Orbitals& orbitals = context.orbitals(channel);
  const SymmetricStack& factors = context.system().own_repulsion(interaction);
  const Index o = orbitals.occupied_count();
  const Index v = orbitals.virtual_count();
  Matrix gradient = Matrix::Zero(orbitals.size(), orbitals.size());
  if (by_factors.size() > 0) {
    const Index columns = o * factors.size();
    const auto by_virtual = with_columns(by_factors, columns);
    const auto times_derivative = [&](const Matrix& pairs) {
      return product_in(arithmetic, {with_columns(pairs, columns)}, {by_virtual, Op::transposed});
    };
    // The factors hold these roots, which are 1 but for a partly filled orbital.
    const Vector filled = orbitals.occupations.head(o).cwiseSqrt();
    const Vector holes = (1 - orbitals.occupations.tail(v).array()).sqrt();
    gradient.topRightCorner(o, v) =
        filled.cwiseInverse().asDiagonal() *
        times_derivative(context.own_occupied_occupied(channel, interaction));
    gradient.bottomRightCorner(v, v) =
        holes.cwiseInverse().asDiagonal() *
        times_derivative(context.own_occupied_virtual(channel, interaction));
    gradient.rightCols(v) *= holes.asDiagonal();
    const Matrix virtuals = orbitals.virtuals() * holes.asDiagonal();
    gradient.leftCols(o) +=
        product_tn(orbitals.coefficients, factors.contract_half(virtuals, by_virtual, arithmetic)) *
        filled.asDiagonal();
  }
  return context.system().team().sum(std::move(gradient));
}

constexpr const char* factor_shapes =
    "by_factors must have the shape of the occupied-virtual factors, and by_levels one element for "
    "each orbital";

}  // namespace

Contribution integrate(const Context& context, const Semilocal& functional) {
  detail::SemilocalIntegral integral =
      detail::semilocal_pass(context, {{1.0, functional}}, GridUse::fine);
  return {integral.energies[0], std::move(integral.matrices)};
}

Matrix potential_derivative(const Orbitals& orbitals, const Matrix& by_density) {
  return from_mixing(orbitals, orbitals.first_order_mixing(by_density));
}

Matrix potential_derivative_of_rotations(const Orbitals& orbitals, const Matrix& derivatives) {
  return from_mixing(orbitals, orbitals.over_energy_differences(derivatives));
}

Matrix potential_derivative_of_factors(const Context& context, int channel,
                                       const Matrix& by_factors, const Vector& by_levels,
                                       const Interaction& interaction) {
  const System& system = context.system();
  if (by_factors.cols() != system.factor_count(interaction))
    throw std::invalid_argument(factor_shapes);
  if (system.team().is_alone())
    return potential_derivative_of_own_factors(context, channel, by_factors, by_levels,
                                               interaction);
  const auto [first, count] = system.team().share(by_factors.cols());
  return potential_derivative_of_own_factors(context, channel, by_factors.middleCols(first, count),
                                             by_levels, interaction);
}

Matrix potential_derivative_of_own_factors(const Context& context, int channel,
                                           const Matrix& by_factors, const Vector& by_levels,
                                           const Interaction& interaction, Arithmetic arithmetic) {
  return detail::potential_derivative_at(context.orbitals(channel).energies, context, channel,
                                         by_factors, by_levels, interaction, arithmetic);
}

// U_pq = v_pq / (ε_q − ε_p), so G_pq = (W_pq − W_qp) / 2(ε_q − ε_p), and G_pp = ∂E/∂ε_p.
Matrix detail::potential_derivative_at(const Vector& levels, const Context& context, int channel,
                                       const Matrix& by_factors, const Vector& by_levels,
                                       const Interaction& interaction, Arithmetic arithmetic) {
  const Phase phase("second-order transformations");
  const Orbitals& orbitals = context.orbitals(channel);
  const Vector& e = levels;
  if (orbitals.has_fraction() && !context.has_finite_fractions()) {
    throw std::invalid_argument(
        "G needs whole occupations; compute it under Need::derivative only");
  }
  if (by_factors.rows() != orbitals.occupied_count() * orbitals.virtual_count() ||
      by_factors.cols() != context.system().own_repulsion(interaction).size() ||
      by_levels.size() != e.size()) {
    throw std::invalid_argument(factor_shapes);
  }
  const Matrix w = rotation_gradient(context, channel, by_factors, interaction, arithmetic);
  Matrix g = by_levels.asDiagonal();
  for (Index q = 0; q < e.size(); ++q) {
    for (Index p = 0; p < q; ++p) {
      if (std::abs(e[q] - e[p]) < least_resolved_spacing) continue;
      g(p, q) = g(q, p) = (w(p, q) - w(q, p)) / (2 * (e[q] - e[p]));
    }
  }
  return g;
}

}  // namespace oepdh
