#pragma once

#include "oepdh/grid/detail/quadrature.hpp"
#include "oepdh/scf/context.hpp"

namespace oepdh::detail {

inline SpinMatrices weighted_occupied(const Context& context) {
  SpinMatrices occupied;
  for (const Orbitals& orbitals : context.wavefunction()) {
    occupied.push_back(orbitals.weighted_occupied());
  }
  return occupied;
}

SemilocalIntegral semilocal_pass(const Context& context, const WeightedSemilocals& terms,
                                 GridUse use);

}  // namespace oepdh::detail
