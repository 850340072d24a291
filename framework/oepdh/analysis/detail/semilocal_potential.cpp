#include "oepdh/analysis/detail/semilocal_potential.hpp"

#include <array>

#include "oepdh/scf/detail/density_variables.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh::detail {
namespace {

/// Under this spin density libxc's own thresholds distort a potential, and we give 0.
constexpr double vanished_density = 1e-12;

/// ∂_j ∂_k n, with x, y, z counted from 1 as their bands are.
Vector density_curvature(const Matrix& orbitals, Index count, Index j, Index k) {
  constexpr std::array<std::array<Index, 3>, 3> second_band{{{4, 5, 6}, {5, 7, 8}, {6, 8, 9}}};
  const auto band = [&](Index b) { return orbitals.middleRows(b * count, count).array(); };
  return 2 * (band(j) * band(k) + band(0) * band(second_band[j - 1][k - 1])).rowwise().sum();
}

}  // namespace

Vector semilocal_potential(const Semilocal& functional, const BasisEvaluator& basis,
                           const SpinMatrices& occupied, int channel, const Points& points) {
  const Index count = points.rows();
  const bool gradients = functional.family != Family::lda;
  const Matrix functions = basis.values(points, gradients ? 2 : 0);
  SpinMatrices orbitals;
  SpinMatrices moments;
  for (const Matrix& coefficients : occupied) {
    orbitals.push_back(product(functions, coefficients));
    moments.push_back(density_moments(orbitals.back(), count));
  }
  const MomentFunctional f(functional, moments);
  Vector potential = f.first(channel, 0);
  // ∂_j (∂f/∂(∂_j n)) = Σ_m ∂²f/∂(∂_j n)∂m · ∂_j m, over the moments m of both spins.
  for (int spin = 0; gradients && spin < 2; ++spin) {
    const std::size_t s = spin == 0 ? 0 : occupied.size() - 1;
    for (Index j = 1; j <= 3; ++j) {
      potential -= f.second(channel, j, spin, 0).cwiseProduct(moments[s].col(j));
      for (Index k = 1; k <= 3; ++k) {
        potential -=
            f.second(channel, j, spin, k).cwiseProduct(density_curvature(orbitals[s], count, j, k));
      }
    }
  }
  return (moments[channel].col(0).array() < vanished_density).select(0, potential);
}

}  // namespace oepdh::detail
