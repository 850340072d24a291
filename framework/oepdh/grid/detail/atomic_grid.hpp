#pragma once

#include <vector>

#include "oepdh/grid/grid.hpp"

namespace oepdh::detail {

struct GridPoint {
  Position position;
  double weight;
};

/// One atom's spheres of points, weighted by its share of space.
std::vector<GridPoint> atomic_grid(const Molecule& molecule, const BasisSet& basis, int atom,
                                   const GridSpec& usual);

}  // namespace oepdh::detail
