#pragma once

#include "oepdh/correlation/detail/second_order.hpp"
#include "oepdh/scf/context.hpp"

namespace oepdh::detail {

/// Σ_p weight_p Σ_pp(ε_p), for whole occupations, where Σ_pp(ε_p) is ∂E/∂n_p at fixed orbitals. The
/// weights are on occupied orbitals or on virtual ones. Doubles::particle_sums, if they are given,
/// spare the occupied ones most of the work.
double self_energy(const Context& context, const SecondOrder& variant, int channel,
                   const Vector& weights, const Vector& particle_sums = {});

}  // namespace oepdh::detail
