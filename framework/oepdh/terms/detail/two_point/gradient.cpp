#include "oepdh/grid/detail/block_terms.hpp"
#include "oepdh/grid/detail/grid_gradient.hpp"
#include "oepdh/scf/detail/derivative_sums.hpp"
#include "oepdh/scf/detail/precision.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/phase.hpp"
#include "oepdh/terms/detail/two_point/integral.hpp"
#include "oepdh/terms/detail/two_point/sampling.hpp"

namespace oepdh::detail {
namespace {

/// Adds the derivatives of Σ_k (f₀ χDχ + 2 f_a χD∂_aχ), where f are those by the moments of D.
void add_moment_derivatives(const Matrix& values, const Matrix& density, Matrix factors,
                            BlockDerivatives& sum) {
  const Index count = factors.rows();
  sum.by_values.topRows(count) += 2 * product(weighted_bands(values, factors), density);
  const Matrix applied = product(values.topRows(count), density);
  for (Index axis = 1; axis < 4; ++axis)
    sum.by_values.middleRows(axis * count, count) += 2 * factors.col(axis).asDiagonal() * applied;
  factors.rightCols(3) *= 2;
  sum.by_matrices.densities.push_back(weighted_products(values, factors));
}

}  // namespace

// tr(change V) is the change of E, so its derivatives are the changes of those of E. The part that
// counts the electrons has none, for the orbitals stay orthonormal.
void differentiate_two_point(const TwoPointKernel& kernel, const Context& context,
                             const Matrix& change, const IntegralDerivatives& derivatives) {
  const Phase phase("nonlocal correlation");
  const System& system = context.system();
  const SampledDensity& sampled = SampledDensity::of(context, change);
  const Folding& folding = sampled.folding();
  const bool changes = change.size() > 0;
  SpinMatrices densities{sampled.density()};
  if (changes) densities.push_back(folding.even_part(change));
  const Matrix moments = changes ? sampled.moments(densities[1]) : Matrix();
  const TwoPointValues values = sampled.values(kernel, moments, true);
  const Matrix& of_points = changes ? values.changes : values.derivatives;
  SpinMatrices by_moments{sampled.by_moments(values)};
  if (changes) by_moments.insert(by_moments.begin(), sampled.changed_by_moments(values, moments));

  const auto differentiate = [&](Index b, const Matrix& functions, int /*thread*/) {
    const GridBlock& block = sampled.grid()[b];
    const auto own = sampled.rows_of(b, of_points);
    BlockDerivatives sum{own.col(0),
                         Matrix::Zero(functions.rows(), functions.cols()),
                         {},
                         Matrix::Zero(std::ssize(system.molecule().atoms), 3)};
    for (std::size_t k = 0; k < densities.size(); ++k) {
      add_moment_derivatives(functions, densities[k](block.functions, block.functions),
                             sampled.rows_of(b, by_moments[k]), sum);
    }
    for (Index k = 0; k < own.rows(); ++k)
      sum.by_atoms.row(block.owners[k]) += block.weights[k] * own.row(k).tail<3>();
    return sum;
  };
  const GridGradient part =
      grid_gradient(sampled.grid(), precision_of(system).cells(GridUse::two_point),
                    system.molecule(), system.basis(), 1, {{}, densities}, differentiate);
  derivatives.sums().by_atoms += derivatives.weight() * folding.whole_gradient(part.by_atoms);
  derivatives.sums().by_mixing += derivatives.weight() * folding.whole(part.by_mixing);
}

}  // namespace oepdh::detail
