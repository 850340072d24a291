#pragma once

#include <functional>

#include "oepdh/grid/grid.hpp"

namespace oepdh {

/// How Σ_k w_k f_k over one block changes with what f is made of.
struct BlockSlopes {
  Vector integrand;  ///< f, for the weights move with the atoms.
  /// By the values of the block's functions, in one band or four as BasisEvaluator gives them.
  Matrix by_values;
  /// By the places of any other functions that sit on atoms, with one atom a row, and with the
  /// points moving along with their owners. May be empty.
  Matrix by_atoms{};
};

/// From a block's number and its basis values. It is called from several threads at once.
using BlockDifferentiator =
    std::function<BlockSlopes(Index block, const Matrix& values, int thread)>;

}  // namespace oepdh
