#include "oepdh/correlation/detail/doubles.hpp"

#include <fmt/core.h>

#include "oepdh/correlation/detail/amplitudes.hpp"
#include "oepdh/scf/memory.hpp"
#include "oepdh/support/detail/blas.hpp"
#include "oepdh/support/detail/phase.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh::detail {
namespace {

/// W_pq = ∂E/∂U_pq under φ_q → φ_q + φ_p U_pq: W_pi = 2 Σ Γ^P_ai B^P_ap and W_pa = 2 Σ Γ^P_ai
/// B^P_pi. Both are contracted over basis functions, so no integral with three virtual indices is
/// formed.
Matrix rotation_gradient(const Context& context, const SecondOrder& variant, int channel,
                         const Matrix& gamma) {
  const Orbitals& orbitals = context.orbitals(channel);
  const SymmetricStack& factors = context.system().repulsion(variant.interaction);
  const Index o = orbitals.occupied_count();
  const Index v = orbitals.virtual_count();
  Matrix gradient = Matrix::Zero(orbitals.coefficients.rows(), orbitals.size());
  if (gamma.size() > 0) {
    const auto by_virtual = with_columns(gamma, o * factors.size());
    gradient.leftCols(o) = factors.contract_half(product(orbitals.virtuals(), by_virtual));
    gradient.rightCols(v) =
        product_nt(context.half_transformed(channel, variant.interaction), by_virtual);
  }
  return 2 * product_tn(orbitals.coefficients, gradient);
}

// U_pq = v_pq / (ε_q − ε_p), so G_pq = (W_pq − W_qp) / 2(ε_q − ε_p). This covers core-valence pairs
// too. On the diagonal and between close levels it is 0/0, and the amplitudes give its limit.
Matrix doubles_derivative(const Context& context, const SecondOrder& variant, int channel,
                          const PairSide& side) {
  const Phase phase("second-order transformations");
  const Vector& e = context.orbitals(channel).energies;
  const Matrix w = rotation_gradient(context, variant, channel, side.gamma);
  Matrix g = Matrix::Zero(e.size(), e.size());
  for (Index q = side.frozen; q < e.size(); ++q) {
    for (Index p = 0; p < q; ++p) {
      // A frozen and an active orbital of one energy differ in symmetry or place, and do not mix.
      if (std::abs(e[q] - e[p]) < 1e-9) continue;
      g(p, q) = g(q, p) = (w(p, q) - w(q, p)) / (2 * (e[q] - e[p]));
    }
  }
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

void require_gap(const Orbitals& orbitals) {
  const Index full = orbitals.size() - orbitals.virtual_count();
  const Index occupied = orbitals.occupied_count();
  if (full == 0 || occupied == orbitals.size()) return;
  const double gap = orbitals.energies[occupied] - orbitals.energies[full - 1];
  if (gap > degeneracy_tolerance) return;
  throw ConvergenceError(
      ConvergenceError::Cause::unstable, 0,
      fmt::format("instability: the HOMO-LUMO gap is {:.1e} Eh, so the second-order energy "
                  "diverges; try another multiplicity, or more exact exchange",
                  gap));
}

Doubles double_excitations(const Context& context, const SecondOrder& variant, Need need) {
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
  }
  return result;
}

}  // namespace oepdh::detail
