#pragma once

#include "oepdh/scf/integral_slopes.hpp"

namespace oepdh::detail {

/// One block of the reference grid, with one point a row.
struct ReferenceBlock {
  Index number;
  int thread;
  const GridBlock& points;
  Matrix shares;    ///< u_i = φ_i / √n
  Vector roots;     ///< √n
  Vector weighted;  ///< w ρ, where ρ is the density that feels the potential.

  /// The slopes by the φ_i from those by the u_i.
  [[nodiscard]] Matrix through_shares(const Matrix& by_shares) const;
};

/// A block's part of Σ w (ρ v + f), where v and f are made of the occupied orbitals.
struct PointSlopes {
  Vector potential;    ///< v
  Matrix by_orbitals;  ///< Of the weighted sum.
  Vector rest{};       ///< f; may be empty.
  Matrix by_atoms{};   ///< As in BlockSlopes.
};

/// The slopes of that sum by the occupied coefficients. Those by the grid and the basis functions
/// are added to `integrals`, unless that is null.
Matrix differentiate_points(const Context& context, int channel, const Matrix& density,
                            const IntegralSlopes* integrals,
                            const std::function<PointSlopes(const ReferenceBlock&)>& on_block);

}  // namespace oepdh::detail
