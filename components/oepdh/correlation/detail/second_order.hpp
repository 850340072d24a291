#pragma once

#include <cmath>
#include <optional>

#include "oepdh/integrals/interaction.hpp"
#include "oepdh/support/matrix.hpp"

namespace oepdh::detail {

/// K̃_iajb = direct · (ia|jb) − exchanged · (ib|ja)
struct SpinWeights {
  double direct;
  double exchanged;
};

/// The variants of the second-order energy, E = Σ K̃ (ia|jb) f(D) with D = ε_i + ε_j − ε_a − ε_b.
struct SecondOrder {
  double opposite_spin = 1;
  double same_spin = 1;
  Index frozen = 0;  ///< Orbitals of each spin.
  double kappa = 0;
  Interaction interaction{};
  std::optional<bool> laplace{};  ///< Whether to take that path where it applies; else the cheaper.

  [[nodiscard]] SpinWeights weights(int channel_count, bool same_channel) const {
    if (channel_count == 1) return {opposite_spin + same_spin, same_spin};
    return same_channel ? SpinWeights{same_spin, same_spin} : SpinWeights{opposite_spin, 0};
  }

  /// f(D). D vanishes only where a partly filled orbital meets itself, and then K̃ does too.
  [[nodiscard]] double inverse(double d) const {
    if (std::abs(d) < 1e-10) return 0;
    return kappa == 0 ? 1 / d : std::pow(std::expm1(-kappa * std::abs(d)), 2) / d;
  }

  /// −f′(D) / f(D), for D < 0.
  [[nodiscard]] double decay(double d) const {
    if (std::abs(d) < 1e-10) return 0;
    return kappa == 0 ? 1 / d : 1 / d + 2 * kappa / std::expm1(-kappa * d);
  }
};

}  // namespace oepdh::detail
