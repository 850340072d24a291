#include "oepdh/correlation/detail/natural_factors.hpp"

#include <algorithm>

#include "oepdh/scf/memory.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh::detail {
namespace {

/// Orbitals this far under the HOMO, in hartree, are cores.
constexpr double least_core_depth = 3;
constexpr double factors_a_function = 0.55;

}  // namespace

// The leading eigenvectors of Σ_ia B_ia B_iaᵀ / Δ_ia.
NaturalFactors::NaturalFactors(const Context& context, const Interaction& interaction) {
  const Phase phase("second-order transformations");
  const System& whole = context.system();
  const auto levels = context.orbitals(0).energies.head(context.orbitals(0).occupied_count());
  cores = deep_level_count(levels, least_core_depth);
  const Index all = whole.factor_count(interaction);
  Matrix sum = Matrix::Zero(all, all);
  for (int s = 0; s < context.channel_count(); ++s) {
    const Orbitals& orbitals = context.orbitals(s);
    const Index rows =
        std::max<Index>(0, orbitals.occupied_count() - cores) * orbitals.virtual_count();
    const Vector gaps = orbitals.energy_differences().reshaped();
    const Vector weights = gaps.tail(rows).array().abs().rsqrt();
    sum -= whole.team().column_products(
        weights.asDiagonal() * context.own_occupied_virtual(s, interaction).bottomRows(rows), all,
        context.arithmetic());
  }
  const Spectrum spectrum = diagonalise(sum);
  const double wanted = factors_a_function * static_cast<double>(context.orbitals(0).size());
  Index count = std::clamp<Index>(std::lround(wanted), 1, all);
  // To cut through a degenerate set would break the molecule's symmetry.
  while (count < all && spectrum.values[count] < 0.999 * spectrum.values[count - 1]) ++count;
  system =
      whole.with_combined_factors(whole.team().broadcast(Matrix(spectrum.vectors.leftCols(count))),
                                  interaction, context.transform_arithmetic());
}

bool NaturalFactors::fit(const System& whole, const Interaction& interaction) {
  const Index elements = whole.own_repulsion(interaction).element_count();
  const double bytes = sizeof(double) * factors_a_function *
                       static_cast<double>(elements * whole.basis().size()) / whole.team().size();
  return whole.factor_count(interaction) > 0 && bytes <= memory_beside_tables(whole);
}

}  // namespace oepdh::detail
