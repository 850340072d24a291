#include "oepdh/correlation/detail/doubles.hpp"

#include "oepdh/correlation/detail/amplitudes.hpp"
#include "oepdh/scf/memory.hpp"

namespace oepdh::detail {
namespace {

// ∂E/∂B is 2Γ. On the diagonal and between close levels the amplitudes give G directly.
Matrix doubles_derivative(const Context& context, const SecondOrder& variant, int channel,
                          const PairSide& side) {
  const Vector no_slopes = Vector::Zero(context.orbitals(channel).size());
  Matrix g = 2 * potential_derivative_of_factors(context, channel, side.gamma, no_slopes,
                                                 variant.interaction);
  for (const ClosePair& pair : side.close_occupied) {
    g(pair.first, pair.second) = g(pair.second, pair.first) = -pair.sum;
  }
  const Index o = side.occupied.size();
  for (const ClosePair& pair : side.close_virtual) {
    g(o + pair.first, o + pair.second) = g(o + pair.second, o + pair.first) = pair.sum;
  }
  return g;
}

Vector particle_sums(const PairSide& side) {
  Vector sums = Vector::Zero(side.gamma.rows());
  for (Index p = 0; p < side.gamma.cols(); ++p) {
    sums += side.gamma.col(p).cwiseProduct(side.factors.col(p));
  }
  return sums.reshaped(side.virtuals.size(), side.occupied.size()).colwise().sum();
}

}  // namespace

Doubles double_excitations(const Context& context, const SecondOrder& variant, Need need,
                           const IntegralSlopes* slopes) {
  const int channels = context.channel_count();
  std::vector<PairSide> sides;
  for (int s = 0; s < channels; ++s) {
    require_gap(context.orbitals(s));
    sides.emplace_back(context.orbitals(s), context.occupied_virtual(s, variant.interaction),
                       variant.frozen, need == Need::derivative, batch_memory(context.system()));
  }
  Doubles result;
  for (int s = 0; s < channels; ++s) {
    for (int t = 0; t <= s; ++t) {
      const double repeats = channels == 2 && s == t ? 0.5 : 1;
      result.energy +=
          repeats * sum_pairs(sides[s], sides[t], variant, variant.weights(channels, s == t));
    }
  }
  for (int s = 0; need == Need::derivative && s < channels; ++s) {
    result.by_potential.push_back(doubles_derivative(context, variant, s, sides[s]));
    result.particle_sums.push_back(particle_sums(sides[s]));
    if (!slopes) continue;
    slopes->times(2 * spin_degeneracy(context.wavefunction()))
        .add_occupied_virtual(context, s, sides[s].gamma, variant.interaction);
  }
  return result;
}

}  // namespace oepdh::detail
