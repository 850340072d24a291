#pragma once

#include "oepdh/pipeline/term.hpp"

namespace oepdh::detail {

/// a − b, in the energy and the derivatives. The rest is a's.
Contribution difference_of(Contribution a, const Contribution& b);

/// A term to first order about the orbitals at which it was evaluated: linear in the density matrix
/// if it gave ∂E/∂D, and in the Kohn–Sham matrix if it gave G.
class Tangent {
 public:
  Tangent(Contribution evaluated, const Context& context);

  /// With the details and warnings of that evaluation.
  [[nodiscard]] Contribution at(const Context& context) const;

 private:
  Contribution constant_;  // Its G is over the basis functions.
};

}  // namespace oepdh::detail
