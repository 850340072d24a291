#pragma once

#include <optional>
#include <vector>

#include "oepdh/oep/potential_basis.hpp"

namespace oepdh {

/// The static Kohn–Sham response of one spin, as a regularizer sees it.
struct Response {
  Matrix matrix;     ///< X_nm = 2 Σ_ia (ia n)(ia m) / Δ_ia, which has no positive eigenvalue.
  Matrix couplings;  ///< (ia n), in row a + i · virtual_count and column n.
  Matrix roughness;  ///< ∫ ∇g_n · ∇g_m
  std::vector<Index> earlier_ranks{};  ///< What the regularizer kept so far in this run.
  /// b of X c = b, summed over the local terms, for a regularizer that adapts to it.
  Vector right_hand_side{};
  std::vector<double> earlier_strengths{};  ///< What such a one chose so far in this run.
  /// The g_n on points from close to each nucleus out to the valence shell, with one point a row.
  std::function<const Matrix&()> samples{};
};

/// Each Δ_ia counts as −|Δ_ia|, and as no nearer to 0 than `numerics.oep.least_gap`. A pair with a
/// partly filled orbital has the weight n_i − n_a.
Response make_response(const PotentialBasis& basis, const Orbitals& orbitals);

struct PseudoInverse {
  Matrix matrix;                     ///< X⁺
  Index rank = 0;                    ///< The directions that were kept.
  std::optional<double> strength{};  ///< Where the regularizer chose it by itself.
};

/// The derivatives of an energy by what its pseudo-inverse is made of. Both are symmetric.
struct ResponseDerivatives {
  Matrix by_matrix;
  Matrix by_roughness{};  ///< May be empty.
};

/// Of a negative definite matrix, without the directions that rounding has made singular.
PseudoInverse definite_inverse(const Matrix& matrix);

/// How many of the falling `magnitudes` to keep: those above the cutoff, without splitting a
/// degenerate group, and without going on flipping when one sits at the cutoff.
Index kept_rank(const Vector& magnitudes, double cutoff, const std::vector<Index>& earlier_ranks);

using ResponseSlopes = ResponseDerivatives;  ///< Its earlier name.

}  // namespace oepdh
