#include "oepdh/correlation/detail/doubles.hpp"

#include <algorithm>

#include "oepdh/correlation/detail/amplitudes.hpp"
#include "oepdh/correlation/detail/laplace.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/terms/correlated_orbitals.hpp"

namespace oepdh::detail {
namespace {

// ∂E/∂B is 2Γ. On the diagonal and between close levels the amplitudes give G directly.
Matrix doubles_derivative(const Context& context, const SecondOrder& variant, int channel,
                          const PairSide& side) {
  const Vector& occupations = context.orbitals(channel).occupations;
  const Vector no_derivatives = Vector::Zero(occupations.size());
  Matrix g =
      2 * potential_derivative_of_own_factors(context, channel, side.gamma, no_derivatives,
                                              variant.interaction, context.transform_arithmetic());
  const auto put = [&](const std::vector<ClosePair>& pairs, Index first, double sign) {
    Vector sums(pairs.size());
    std::ranges::transform(pairs, sums.begin(), &ClosePair::sum);
    sums = sign * context.system().team().sum(sums);
    for (Index k = 0; k < sums.size(); ++k) {
      const Index p = first + pairs[k].first;
      const Index q = first + pairs[k].second;
      // A partly filled orbital has a sum on either side, and is unlike its neighbours.
      if (p == q) g(p, p) += sums[k];
      if (p != q && occupations[p] == occupations[q]) g(p, q) = g(q, p) = sums[k];
    }
  };
  put(side.close_occupied, 0, -1);
  put(side.close_virtual, occupations.size() - side.virtuals.size(), 1);
  return g;
}

Vector particle_sums(const PairSide& side) {
  const Index v = side.virtuals.size();
  Vector sums(side.occupied.size());
  parallel_for(sums.size(), [&](Index i, int /*thread*/) {
    sums[i] = inner(side.gamma.middleRows(i * v, v), side.factors.middleRows(i * v, v));
  });
  return side.system.team().sum(sums);
}

/// With a fraction in each spin, both can go into their own orbitals, for which D is 0.
void require_finite_energy(const Context& context, const SecondOrder& variant) {
  if (!context.has_finite_fractions() || variant.opposite_spin == 0 ||
      !std::ranges::all_of(context.wavefunction(), &Orbitals::has_fraction))
    return;
  const bool is_damped_away = std::abs(variant.inverses(Vector::Constant(1, -1e-9))[0]) < 1e-6;
  if (!is_damped_away) refuse_divergence_at_fractions("second order");
}

}  // namespace

Doubles double_excitations(const Context& context, const SecondOrder& variant, Need need,
                           const IntegralDerivatives* derivatives) {
  const int channels = context.channel_count();
  require_finite_energy(context, variant);
  std::vector<PairSide> sides;
  for (int s = 0; s < channels; ++s) {
    require_gap(context.orbitals(s));
    sides.emplace_back(context, s, variant, need == Need::derivative);
  }
  Doubles result;
  for (int s = 0; s < channels; ++s) {
    for (int t = 0; t <= s; ++t) {
      const double repeats = channels == 2 && s == t ? 0.5 : 1;
      const SpinWeights weights = variant.weights(channels, s == t);
      const bool laplace =
          laplace_applies(sides[s], sides[t], variant, weights) &&
          variant.laplace.value_or(context.system().settings().accelerations.laplace &&
                                   laplace_is_cheaper(sides[s], sides[t]));
      result.by_laplace = result.by_laplace || laplace;
      result.energy += repeats * (laplace ? sum_by_laplace(sides[s], sides[t], weights.direct)
                                          : sum_pairs(sides[s], sides[t], variant, weights));
    }
  }
  for (int s = 0; need == Need::derivative && s < channels; ++s) {
    result.particle_sums.push_back(particle_sums(sides[s]));
    result.by_potential.push_back(doubles_derivative(context, variant, s, sides[s]));
    if (!derivatives) continue;
    derivatives->times(2 * spin_degeneracy(context.wavefunction()))
        .add_occupied_virtual(context, s, sides[s].gamma, variant.interaction);
  }
  return result;
}

}  // namespace oepdh::detail
