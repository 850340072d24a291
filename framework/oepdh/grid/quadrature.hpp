#pragma once

#include <functional>

#include "oepdh/grid/grid.hpp"

namespace oepdh {

/// Gives a potential on the points of a block, from the block's number and the values there of its
/// `functions`, one a column. It is called from several threads at once.
using BlockPotential = std::function<Vector(Index block, const Matrix& basis_values)>;

/// ⟨μ|v|ν⟩
Matrix integrate_potential(const Grid& grid, const BasisSet& basis,
                           const BlockPotential& potential);

}  // namespace oepdh
