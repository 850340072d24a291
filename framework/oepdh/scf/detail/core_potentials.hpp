#pragma once

#include <functional>

#include "oepdh/support/matrix.hpp"
#include "oepdh/system/basis_set.hpp"

namespace oepdh::detail {

/// ⟨μ|U|ν⟩, summed over the set's core potentials. Only this sees libecpint.
Matrix core_potential_matrix(const BasisSet& basis);

/// The integrals between the monomials of two shells, by rows. Safe in several threads.
using ShellBlocks = std::function<std::vector<double>(int first, int second)>;

/// Of one potential, for shells that hold their radial coefficients.
ShellBlocks core_potential_blocks(const CorePotential& potential, const std::vector<Shell>& shells);

}  // namespace oepdh::detail
