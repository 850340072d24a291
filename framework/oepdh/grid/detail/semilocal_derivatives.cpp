#include "oepdh/grid/detail/semilocal_derivatives.hpp"

#include "oepdh/grid/detail/block_terms.hpp"
#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh::detail {
namespace {

// tr(M V) = Σ_k 2 F_0 χMχ + 2 F_a χM∂_aχ + 2 F_τ ∂_aχM∂_aχ, with the F of potential_factors.

/// Its derivative by the value band, before the product with M.
Matrix value_band(const Matrix& bands, Matrix factors) {
  factors.col(0) *= 2;
  return weighted_bands(bands, 2 * factors.leftCols(bands.rows() / factors.rows()));
}

/// Adds its derivatives by the other bands, from bands that M has been applied to. Those of ∂χ are
/// read for a meta-GGA only.
void add_gradient_bands(Family family, const Matrix& applied, const Matrix& factors, Matrix& sum) {
  const Index count = factors.rows();
  for (Index axis = 1; family != Family::lda && axis < 4; ++axis) {
    auto band = sum.middleRows(axis * count, count);
    band += (2 * factors.col(axis)).asDiagonal() * applied.topRows(count);
    if (family != Family::meta_gga) continue;
    band += (4 * factors.col(4)).asDiagonal() * applied.middleRows(axis * count, count);
  }
}

}  // namespace

Family SemilocalLagrangian::family() const {
  return std::max(energy ? energy->family : Family::lda,
                  potential ? potential->family : Family::lda);
}

BlockDerivatives SemilocalLagrangian::derivatives(const GridBlock& block,
                                                  const Matrix& values) const {
  const Index count = block.points.rows();
  const Index spins = std::ssize(occupied);
  const double degeneracy = spins == 1 ? 2 : 1;
  const SpinMatrices densities = block_densities(block, values, occupied);
  BlockDerivatives result{Vector::Zero(count), Matrix::Zero(values.rows(), values.cols()), {}};
  SpinMatrices of_density(spins, Matrix::Zero(count, 5));
  if (potential) {
    BlockResponse response = block_response(*potential, block, values, densities, changes);
    result.integrand = response.energy_change;
    of_density = std::move(response.changed_factors);
    for (Index s = 0; s < spins; ++s) {
      const Matrix change = degeneracy * changes[s](block.functions, block.functions);
      multiply(result.by_values.topRows(count), {value_band(values, response.factors[s])}, {change},
               1, 1);
      add_gradient_bands(potential->family, response.applied[s], response.factors[s],
                         result.by_values);
      result.by_matrices.densities.emplace_back(
          2 * degeneracy * half_derivative(potential->family, values, response.factors[s]));
    }
  }
  if (energy) {
    const SemilocalValues f = energy->evaluate(semilocal_variables(densities, densities), 1);
    result.integrand += f.energy;
    const Matrix weighted_first = block.weights.asDiagonal() * f.first.transpose();
    for (Index s = 0; s < spins; ++s)
      of_density[s] += potential_factors(weighted_first, densities, s);
  }
  for (Index s = 0; s < spins; ++s) {
    const Matrix coefficients = occupied[s](block.functions, Eigen::indexing::all);
    const Matrix orbitals = product(values, coefficients);
    Matrix by_orbitals = Matrix::Zero(orbitals.rows(), orbitals.cols());
    by_orbitals.topRows(count) = value_band(orbitals, of_density[s]);
    add_gradient_bands(family(), orbitals, of_density[s], by_orbitals);
    multiply(result.by_values, {by_orbitals}, {coefficients, Op::transposed}, degeneracy, 1);
    result.by_matrices.orbitals.emplace_back(degeneracy * product_tn(values, by_orbitals));
  }
  return result;
}

}  // namespace oepdh::detail
