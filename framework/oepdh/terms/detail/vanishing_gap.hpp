#pragma once

#include "oepdh/terms/orbital_energy.hpp"

namespace oepdh::detail {

/// A partly filled orbital has a transition into itself. This is the limit of an energy and its
/// derivatives as that transition's gap closes. Throws InputError where there is none.
OrbitalEnergy at_vanishing_gap(const std::function<OrbitalEnergy(double gap)>& with_gap,
                               const std::string& label, const Context& context);

/// Throws ConvergenceError where a transition from or into a partly filled orbital gains energy.
void require_fraction_in_gap(const Orbitals& orbitals, const std::string& label);

}  // namespace oepdh::detail
