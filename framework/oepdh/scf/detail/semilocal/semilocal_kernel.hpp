#pragma once

#include <vector>

#include "oepdh/grid/basis_values.hpp"
#include "oepdh/grid/semilocal.hpp"
#include "oepdh/scf/context.hpp"

namespace oepdh::detail {

/// Changes δD = L Rᵀ + R Lᵀ of one channel's density matrix that share their R.
struct DensityChanges {
  Matrix right;  ///< R
  Matrix lefts;  ///< The L, side by side.
};

/// The second derivative of a semilocal energy by the density matrices.
class SemilocalKernel {
 public:
  /// In a closed shell β changes as α times `beta_sign`: 1 for singlets, −1 for triplets.
  /// The context must outlive the kernel.
  SemilocalKernel(const Context& context, const Semilocal& functional, double beta_sign = 1,
                  GridUse grid = GridUse::fine, Arithmetic arithmetic = Arithmetic::full);

  /// δV R for each channel, side by side like the L, where δV is the change of that spin's ∂E/∂D.
  [[nodiscard]] SpinMatrices apply(const std::vector<DensityChanges>& changes) const;

 private:
  void add_block(std::size_t block, const std::vector<DensityChanges>& changes, Index count,
                 SpinMatrices& sums) const;

  Arithmetic arithmetic_;
  Team team_;
  const Grid* grid_;
  BasisEvaluator evaluator_;
  Index moments_;  // Of one spin, that the functional uses.
  // For each block: weight · ∂²f/∂m_k∂m_l in column k + l · size, over the moments of all channels.
  std::vector<Matrix> curvatures_;
};

}  // namespace oepdh::detail
