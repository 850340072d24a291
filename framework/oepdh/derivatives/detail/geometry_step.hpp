#pragma once

#include <vector>

#include "oepdh/derivatives/detail/chart.hpp"

// Steps depend on the path alone, so a path that was stored goes on as it would have.
namespace oepdh::detail {

struct GeometryStep {
  Vector geometry;
  /// At the last point and on any atom, without what would shift or turn the whole, or move a
  /// frozen coordinate.
  double largest_force = 0;
  double largest_move = 0;      ///< Of any atom from the last point, in bohr.
  int downhill_directions = 0;  ///< Negative curvatures, in the Hessian of a saddle point's search.
};

/// A quasi-Newton step towards a minimum, along curves of internal coordinates. `noise` is that of
/// the energies.
GeometryStep step_to_minimum(const GeometrySpace& space, const std::vector<VisitedGeometry>& path,
                             double noise);

/// A little strained along every free motion. No force breaks a symmetry, so from a symmetric
/// geometry those steps can end on a saddle point.
Vector without_symmetry(const GeometrySpace& space, const Vector& geometry);

/// Gradients around the point `centre` of a path, whose differences give the Hessian there.
struct HessianProbes {
  std::size_t centre = 0;
  std::vector<VisitedGeometry> points{};
};

/// One for each motion that is free.
std::vector<Vector> probe_geometries(const GeometrySpace& space, const Vector& centre);

/// Uphill along the lowest mode of that Hessian, as the later steps have updated it, and downhill
/// along all others.
GeometryStep step_to_saddle(const GeometrySpace& space, const std::vector<VisitedGeometry>& path,
                            const HessianProbes& probes);

}  // namespace oepdh::detail
