#pragma once

#include <vector>

#include "oepdh/grid/grid.hpp"

namespace oepdh::detail {

struct GridPoint {
  Position position;
  double weight;
  int owner;
};

/// One atom's spheres of points, weighted by its share of space.
std::vector<GridPoint> atomic_grid(const Molecule& molecule, const BasisSet& basis, int atom,
                                   const GridSpec& usual);

/// Σ_k integrand_k ∂w_k/∂R, with one atom a row, where each point moves with its owner.
Matrix weight_gradient(const std::vector<Atom>& atoms, const GridBlock& block,
                       const Vector& integrand);

}  // namespace oepdh::detail
