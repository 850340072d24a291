#pragma once

#include "oepdh/grid/basis_values.hpp"
#include "oepdh/scf/detail/folding.hpp"
#include "oepdh/terms/detail/two_point/pair_sum.hpp"

// "Moments" are the columns n, ∂x n, ∂y n and ∂z n of a density matrix, with one point a row.
namespace oepdh::detail {

/// From the basis functions' bands on `count` points, and the density matrix over those functions.
Matrix moments_on_points(const Matrix& values, const Matrix& density, Index count);

/// The points of all ranks at which there is a density, and a kernel's variables there.
struct DensitySamples {
  PairedPoints points;
  Matrix variables;
  std::vector<Index> own_rows;  ///< Which of this rank's points are among them,
  Index first_own = 0;          ///< and where they start.
};

/// Throws PolicyError for a result of the wrong shape.
TwoPointValues evaluate_kernel(const TwoPointKernel& kernel, const DensitySamples& samples,
                               const Team& team, bool with_forces);

/// This rank's points of GridUse::two_point, with a context's total density on them.
class SampledDensity {
 public:
  /// On as little of the grid as the density and a `change` of it allow. The context keeps it.
  static const SampledDensity& of(const Context& context, const Matrix& change = {});
  SampledDensity(const Context& context, Planes planes);

  [[nodiscard]] const Folding& folding() const { return folding_; }
  [[nodiscard]] const Grid& grid() const { return *grid_; }
  [[nodiscard]] const Matrix& density() const { return density_; }
  [[nodiscard]] Vector weights() const { return places_.col(3); }
  /// A block's rows of a matrix over the points.
  [[nodiscard]] auto rows_of(Index block, const Matrix& all) const {
    return all.middleRows(starts_[block], starts_[block + 1] - starts_[block]);
  }

  [[nodiscard]] Matrix moments(const Matrix& density) const;
  /// With δn and δσ, if the moments of a change are given.
  [[nodiscard]] DensitySamples samples(const Matrix& change = {}) const;
  /// A kernel's values on this rank's points, from the same moments.
  [[nodiscard]] TwoPointValues values(const TwoPointKernel& kernel, const Matrix& change = {},
                                      bool with_forces = false) const;
  /// The derivatives of the energy by the moments, from the kernel's values; and their changes.
  [[nodiscard]] Matrix by_moments(const TwoPointValues& values) const;
  [[nodiscard]] Matrix changed_by_moments(const TwoPointValues& values, const Matrix& change) const;
  /// The derivative by the density matrix that follows from either, over the whole grid.
  [[nodiscard]] Matrix by_density(const Matrix& by_moments) const;

 private:
  const System* system_;
  Folding folding_;
  const Grid* grid_;
  BasisEvaluator evaluator_;
  std::vector<Index> starts_{0};  // Of each block's points.
  Matrix places_;
  Matrix density_;
  Matrix moments_;
};

}  // namespace oepdh::detail
