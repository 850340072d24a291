#pragma once

#include "oepdh/correlation/detail/excited_doubles.hpp"

// Diagonal self-energies at any frequency, of an orbital that is given over the basis functions.
// There is none for an orbital that is frozen.
namespace oepdh::detail {

std::optional<SelfEnergy> second_order_poles(const CorrelatedOrbitals& orbitals,
                                             const Interaction& interaction, SpinScaling weights,
                                             int channel, const Vector& orbital);

/// It diagonalises the RPA's matrix once. Throws InputError where that does not fit into memory.
std::optional<SelfEnergy> screened_poles(const CorrelatedOrbitals& orbitals,
                                         const Interaction& interaction, int channel,
                                         const Vector& orbital);

}  // namespace oepdh::detail
