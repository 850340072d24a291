#pragma once

#include "oepdh/scf/system.hpp"

namespace oepdh::detail {

/// The exact total energy, in a small basis, of a system with one electron or two in a singlet.
double few_electron_energy(const System& system);

}  // namespace oepdh::detail
