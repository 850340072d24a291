#pragma once

#include "oepdh/integrals/symmetric_stack.hpp"

namespace oepdh::detail {

/// The first matrices of a stack, with the operations of the whole.
struct LeadingMatrices {
  const SymmetricStack& stack;
  Index count;

  [[nodiscard]] Vector contract(const MatrixView& density) const;
  [[nodiscard]] Matrix expand(const Vector& coefficients) const;
  /// expand(contract(density)), with one pass over the memory.
  [[nodiscard]] Matrix coulomb(const MatrixView& density) const;
  [[nodiscard]] Matrix transform(const MatrixView& left, const MatrixView& right,
                                 Arithmetic arithmetic) const;
};

}  // namespace oepdh::detail
