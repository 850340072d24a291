#pragma once

#include "oepdh/support/matrix.hpp"
#include "oepdh/system/basis_set.hpp"

namespace oepdh::detail {

/// ⟨μ|U|ν⟩, summed over the set's core potentials. Only this sees libecpint.
Matrix core_potential_matrix(const BasisSet& basis);

}  // namespace oepdh::detail
