#include "oepdh/correlation/detail/natural_factors.hpp"

#include <algorithm>

#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh::detail {
namespace {

/// Orbitals this far under the HOMO, in hartree, are cores.
constexpr double least_core_depth = 3;
constexpr double factors_a_function = 0.55;

}  // namespace

// The leading eigenvectors of Σ_ia B_ia B_iaᵀ / Δ_ia.
NaturalFactors::NaturalFactors(const Context& context, const Interaction& interaction)
    : team_(context.system().team()) {
  const Phase phase("second-order transformations");
  const auto levels = context.orbitals(0).energies.head(context.orbitals(0).occupied_count());
  cores_ = (levels.array() < levels.maxCoeff() - least_core_depth).count();
  const Index all = context.system().factor_count(interaction);
  Matrix sum = Matrix::Zero(all, all);
  for (int s = 0; s < context.channel_count(); ++s) {
    const Orbitals& orbitals = context.orbitals(s);
    const Index rows =
        std::max<Index>(0, orbitals.occupied_count() - cores_) * orbitals.virtual_count();
    const Vector gaps = orbitals.energy_differences().reshaped();
    const Vector weights = gaps.tail(rows).array().abs().rsqrt();
    Matrix weighted =
        weights.asDiagonal() * context.own_occupied_virtual(s, interaction).bottomRows(rows);
    if (!team_.is_alone()) weighted = team_.to_rows(weighted, all, team_.row_shares(rows));
    Matrix part(all, all);
    multiply_by_transpose(part, {weighted, Op::transposed});
    sum -= part;
  }
  const Spectrum spectrum = diagonalise(team_.sum(std::move(sum)));
  const double wanted = factors_a_function * static_cast<double>(context.orbitals(0).size());
  Index count = std::clamp<Index>(std::lround(wanted), 1, all);
  // To cut through a degenerate set would break the molecule's symmetry.
  while (count < all && spectrum.values[count] < 0.999 * spectrum.values[count - 1]) ++count;
  const auto [first, own] = team_.share(all);
  own_rows_ = team_.broadcast(Matrix(spectrum.vectors.leftCols(count))).middleRows(first, own);
}

Matrix NaturalFactors::compress(const Matrix& factors) const {
  const Phase phase("second-order transformations");
  Matrix whole = product(factors, own_rows_);
  if (team_.is_alone()) return whole;
  const auto [first, count] = team_.share(size());
  return team_.sum(std::move(whole)).middleCols(first, count);
}

Matrix NaturalFactors::spread(const Matrix& slopes) const {
  const Phase phase("second-order transformations");
  return team_.is_alone() ? product_nt(slopes, own_rows_)
                          : product_nt(team_.join_columns(slopes, size()), own_rows_);
}

}  // namespace oepdh::detail
