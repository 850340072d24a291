#include <algorithm>

#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/numerics.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"
#include "oepdh/terms/detail/two_point/integral.hpp"
#include "oepdh/terms/detail/two_point/sampling.hpp"

namespace oepdh::detail {
namespace {

constexpr Index probe_block = 128;
constexpr Index probe_batch = 64 * probe_block;

/// The moments, and then ∇²n.
Matrix moments_with_laplacian(const System& system, const Matrix& density, const Points& points) {
  const BasisEvaluator evaluator(system.basis());
  Matrix all(points.rows(), 5);
  parallel_for((points.rows() + probe_block - 1) / probe_block, [&](Index block, int /*thread*/) {
    const Index first = block * probe_block;
    const Index count = std::min(probe_block, points.rows() - first);
    const Matrix values = evaluator.values(points.middleRows(first, count), 2);
    const auto band = [&](Index b) { return values.middleRows(b * count, count); };
    Matrix half = product(band(0), density).cwiseProduct(band(4) + band(7) + band(9));
    for (Index axis = 1; axis < 4; ++axis)
      half += product(band(axis), density).cwiseProduct(band(axis));
    all.middleRows(first, count) << moments_on_points(values, density, count),
        2 * half.rowwise().sum();
  });
  return all;
}

/// The kernel's derivatives at points that are not of the grid.
Matrix probe_kernel(const TwoPointKernel& kernel, DensitySamples samples, const Team& team,
                    const Points& points, const Matrix& moments) {
  const Index count = samples.points.probes = points.rows();
  const Index size = samples.variables.rows() + count;
  samples.points.places.conservativeResize(size, Eigen::NoChange);
  samples.points.places.bottomRows(count) << points, Vector::Zero(count);
  samples.variables.conservativeResize(size, Eigen::NoChange);
  samples.variables.bottomRows(count) << moments.col(0).cwiseMax(numerics.grids.two_point_density),
      moments.middleCols(1, 3).rowwise().squaredNorm();
  return evaluate_kernel(kernel, samples, team, false).derivatives.bottomRows(count);
}

}  // namespace

// v = v_n − ∇·(2 v_σ ∇n). The derivative of v_σ along ∇n is a central difference.
Vector two_point_potential(const TwoPointKernel& kernel, const Context& context,
                           const Points& points) {
  const Phase phase("fields");
  const System& system = context.system();
  const SampledDensity& sampled = SampledDensity::of(context);
  const DensitySamples samples = sampled.samples();
  const double step = numerics.local_hybrids.divergence_step;
  Vector potential(points.rows());
  for (Index first = 0; first < points.rows(); first += probe_batch) {
    const Index count = std::min(probe_batch, points.rows() - first);
    const Points centres = points.middleRows(first, count);
    const Matrix moments = moments_with_laplacian(system, sampled.density(), centres);
    const Vector slopes = moments.middleCols(1, 3).rowwise().norm();
    const Points shifts =
        step * slopes.cwiseMax(1e-100).cwiseInverse().asDiagonal() * moments.middleCols(1, 3);
    const auto by_sigma = [&](const Points& moved) -> Vector {
      return probe_kernel(kernel, samples, system.team(), moved,
                          moments_with_laplacian(system, sampled.density(), moved))
          .col(2);
    };
    const Matrix here = probe_kernel(kernel, samples, system.team(), centres, moments);
    const Vector ahead = by_sigma(centres + shifts);
    potential.segment(first, count) =
        here.col(1) - 2 * here.col(2).cwiseProduct(moments.col(4)) -
        slopes.cwiseProduct(ahead - by_sigma(centres - shifts)) / step;
  }
  return potential.array() + kernel.per_electron;
}

}  // namespace oepdh::detail
