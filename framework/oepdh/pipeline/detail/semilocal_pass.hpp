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
  SemilocalIntegral integral =
      integrate_semilocal(terms, system.own_grid(use), system.basis(), weighted_occupied(context));
  for (double& energy : integral.energies) energy = system.team().sum(energy);
  integral.matrices = system.team().sum(std::move(integral.matrices));
  return integral;
}

}  // namespace oepdh::detail
