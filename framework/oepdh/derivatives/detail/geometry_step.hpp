#pragma once

#include <vector>

#include "oepdh/support/matrix.hpp"
#include "oepdh/system/molecule.hpp"

namespace oepdh::detail {

/// Vectors hold x, y and z of each atom in turn.
struct VisitedGeometry {
  Vector geometry;
  double energy = 0;
  Vector gradient;
};

struct GeometryStep {
  Vector geometry;
  /// At the last point and on any atom, without what would shift or turn the whole.
  double largest_force = 0;
  double largest_move = 0;  ///< Of any atom from the last point, in bohr.
};

/// A quasi-Newton step towards a minimum, along curves of internal coordinates. It depends on the
/// path alone, so a path that was stored goes on as it would have. `noise` is that of the energies.
GeometryStep next_geometry(const Molecule& molecule, const std::vector<VisitedGeometry>& path,
                           bool rotates_freely, double noise);

}  // namespace oepdh::detail
