#pragma once

#include <vector>

#include "oepdh/scf/system.hpp"
#include "oepdh/solver/detail/solvent/cavity.hpp"
#include "oepdh/support/blas.hpp"

namespace oepdh::detail {

/// (k|μν): the Coulomb energy of each surface charge with each product of basis functions. They are
/// not fitted, for a fit is off by up to 1e-3 Eh.
class SurfaceIntegrals {
 public:
  SurfaceIntegrals(const System& system, const Cavity& cavity);

  /// Whether the system keeps them in single precision. Their sums are in double precision always.
  static bool are_rounded(const System& system);
  static double memory(const System& system, Index points);

  /// Σ_μν (k|μν) D_μν, in a column for each D. It need not be symmetric.
  [[nodiscard]] Matrix contract(const std::vector<Matrix>& densities) const;
  /// Σ_k q_k (k|μν) for each column q.
  [[nodiscard]] std::vector<Matrix> expand(const Matrix& charges) const;

  /// The points are taken so many at a time.
  static constexpr Index block_size = 64;

 private:
  const System* system_;
  Index points_;
  Index blocks_;
  /// The rounded values, and then what that left of them, if it is kept. Element e on block b is in
  /// column e + b · elements.
  std::vector<RoughMatrix> parts_;
};

}  // namespace oepdh::detail
