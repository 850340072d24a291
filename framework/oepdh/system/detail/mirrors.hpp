#pragma once

#include <vector>

#include "oepdh/system/basis_set.hpp"

namespace oepdh::detail {

/// A set of mirror planes. Bit k stands for the one that is normal to axis k.
using Planes = int;

/// The planes that hold all shells. Each function is even or odd in them.
Planes mirror_planes(const BasisSet& basis);
/// Those that hold all atoms too.
Planes mirror_planes(const BasisSet& basis, const Molecule& molecule);

/// For each function, the planes through its centre in which it is odd.
std::vector<Planes> function_parities(const BasisSet& basis);

}  // namespace oepdh::detail
