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

inline SemilocalIntegral semilocal_pass(const Context& context, const WeightedSemilocals& terms,
                                        GridUse use) {
  const System& system = context.system();
  return integrate_semilocal(terms, system.grid(use), system.basis(), weighted_occupied(context));
}

}  // namespace oepdh::detail
