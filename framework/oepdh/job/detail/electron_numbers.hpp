#pragma once

#include "oepdh/solver/solve.hpp"

// Between charges and the electrons of each spin. `in_cores` are those that ECPs stand for.
namespace oepdh::detail {

int core_electrons_of(const BasisSet& basis);

/// Gives a neutral molecule the charge and the multiplicity of the nearest whole numbers.
void set_nearest_state(Molecule& molecule, const Electrons& electrons, int in_cores);

/// On the straight lines between the whole charges, which start from the molecule's own state. Each
/// electron that comes or goes lowers the spin if it can, but an atom takes its ground state's.
Electrons electrons_at_charge(Molecule molecule, double charge, int in_cores);

}  // namespace oepdh::detail
