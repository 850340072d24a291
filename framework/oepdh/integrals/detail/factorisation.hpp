#pragma once

#include <vector>

#include "oepdh/integrals/symmetric_stack.hpp"

namespace oepdh::detail {

/// Cholesky decomposition and density fitting both expand products of basis functions in a few
/// charges J: B^P_μν = Σ_J (L⁻¹)_PJ (J|μν), where (J|K) = L Lᵀ.
struct Factorisation {
  SymmetricStack factors;  ///< This rank's share.
  Matrix lower;            ///< L
  /// Pivot products of basis functions, or fitting functions in `row` with a `column` of −1.
  std::vector<SymmetricStack::Element> charges;
};

}  // namespace oepdh::detail
