#include "oepdh/pipeline/term.hpp"

#include <stdexcept>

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
/// W_pa = Σ Y^P_ai B^P_pi. Both are contracted over basis functions, so no integral with three
/// virtual indices is formed.
Matrix rotation_gradient(const Context& context, int channel, const Matrix& by_factors,
                         const Interaction& interaction) {
  const Orbitals& orbitals = context.orbitals(channel);
  const SymmetricStack& factors = context.system().repulsion(interaction);
  const Index o = orbitals.occupied_count();
  Matrix gradient = Matrix::Zero(orbitals.coefficients.rows(), orbitals.size());
  if (by_factors.size() > 0) {
    const auto by_virtual = with_columns(by_factors, o * factors.size());
    gradient.leftCols(o) = factors.contract_half(product(orbitals.virtuals(), by_virtual));
    gradient.rightCols(orbitals.virtual_count()) =
        product_nt(context.half_transformed(channel, interaction), by_virtual);
  }
  return product_tn(orbitals.coefficients, gradient);
}

}  // namespace

Contribution integrate(const Context& context, const Semilocal& functional) {
  detail::SemilocalIntegral integral =
      detail::semilocal_pass(context, {{1.0, functional}}, GridUse::fine);
  return {integral.energies[0], std::move(integral.matrices)};
}

Matrix potential_derivative(const Orbitals& orbitals, const Matrix& by_density) {
  return from_mixing(orbitals, orbitals.first_order_mixing(by_density));
}

Matrix potential_derivative_of_slopes(const Orbitals& orbitals, const Matrix& slopes) {
  return from_mixing(orbitals, slopes.cwiseQuotient(orbitals.energy_differences()));
}

// U_pq = v_pq / (ε_q − ε_p), so G_pq = (W_pq − W_qp) / 2(ε_q − ε_p), and G_pp = ∂E/∂ε_p.
Matrix potential_derivative_of_factors(const Context& context, int channel,
                                       const Matrix& by_factors, const Vector& by_levels,
                                       const Interaction& interaction) {
  const Phase phase("second-order transformations");
  const Orbitals& orbitals = context.orbitals(channel);
  const Vector& e = orbitals.energies;
  if (orbitals.occupied_count() + orbitals.virtual_count() != e.size()) {
    throw std::invalid_argument(
        "G needs whole occupations; compute it under Need::derivative only");
  }
  if (by_factors.rows() != orbitals.occupied_count() * orbitals.virtual_count() ||
      by_factors.cols() != context.system().repulsion(interaction).size() ||
      by_levels.size() != e.size()) {
    throw std::invalid_argument(
        "by_factors must have the shape of the occupied-virtual factors, and by_levels one "
        "element for each orbital");
  }
  const Matrix w = rotation_gradient(context, channel, by_factors, interaction);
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
