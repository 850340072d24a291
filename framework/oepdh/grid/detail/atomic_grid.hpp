#pragma once

#include <vector>

#include "oepdh/grid/grid.hpp"
#include "oepdh/system/detail/mirrors.hpp"

namespace oepdh::detail {

struct GridPoint {
  Position position;
  double weight;
  int owner;
};

/// One atom's spheres of points, weighted by its share of space. Those under any of the `planes`
/// are left out.
std::vector<GridPoint> atomic_grid(const Molecule& molecule, const BasisSet& basis, int atom,
                                   const GridSpec& usual, Planes planes);

/// Σ_k integrand_k ∂w_k/∂R, with one atom a row, where each point moves with its owner.
Matrix weight_gradient(const std::vector<Atom>& atoms, const GridBlock& block,
                       const Vector& integrand);

}  // namespace oepdh::detail
