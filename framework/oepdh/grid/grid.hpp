#pragma once

#include <vector>

#include "oepdh/support/matrix.hpp"
#include "oepdh/system/basis_set.hpp"

namespace oepdh {

/// Points that lie close together, and the basis functions that reach them.
struct GridBlock {
  Points points;
  Vector weights;
  std::vector<int> shells;
  std::vector<Index> functions;
  std::vector<int> owners{};  ///< For each point, the atom that it moves with.
};

struct GridSpec {
  int radial_points = 50;   ///< On a first-row atom; H and He get fewer, heavier atoms more.
  int angular_order = 23;   ///< The Lebedev degree in the bonding region.
  double screening = 1e-9;  ///< A shell that is smaller than this on a block is left out.
};

using Grid = std::vector<GridBlock>;

/// A pruned Becke–Lebedev quadrature.
Grid make_grid(const Molecule& molecule, const BasisSet& basis, const GridSpec& spec);

}  // namespace oepdh
