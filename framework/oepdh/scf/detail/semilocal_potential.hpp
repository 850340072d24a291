#pragma once

#include "oepdh/grid/basis_values.hpp"
#include "oepdh/grid/semilocal.hpp"

namespace oepdh::detail {

/// ∂f/∂n − ∇·∂f/∂∇n for one spin, on a few hundred points. A meta-GGA adds the average of its
/// operator −½ ∇·(∂f/∂τ ∇) over the occupied orbitals.
/// `occupied` has each channel's Orbitals::weighted_occupied.
Vector semilocal_potential(const Semilocal& functional, const BasisEvaluator& basis,
                           const SpinMatrices& occupied, int channel, const Points& points);

}  // namespace oepdh::detail
