#pragma once

#include <functional>
#include <memory>

#include "oepdh/pipeline/model.hpp"

namespace oepdh {

/// Some points of a grid, with one point a row.
struct PointTile {
  const Matrix& columns;  ///< x, y, z and the weight, followed by the kernel's own.
  Matrix& sums;
};

/// Adds to the sums of each point of either tile what all points of the other give it. It is called
/// from several threads at once.
using AddPairs = std::function<void(const PointTile& first, const PointTile& second)>;

/// From a kernel's own columns, `count` sums for each point over all points, itself among them.
using PairSum = std::function<Matrix(const Matrix& columns, Index count, const AddPairs& add)>;

/// The derivatives of E = ½ Σ_kl w_k w_l φ_kl, with one point a row. The columns are ∂E/∂w, and
/// then, over w, ∂E/∂n, ∂E/∂σ and, if forces are asked for, ∂E/∂x, ∂E/∂y and ∂E/∂z.
struct TwoPointValues {
  Matrix derivatives;
  Matrix changes{};  ///< Theirs, to first order in δn and δσ.
};

/// E = per_electron · N + ½ ∬ φ(n, σ, n′, σ′, |r − r′|) dr dr′, with the total n and σ = |∇n|².
struct TwoPointKernel {
  double per_electron = 0;
  /// `variables` has the columns n and σ, and for the changes also δn and δσ. No n is under
  /// numerics.grids.two_point_density, at which φ should fade out smoothly.
  std::function<TwoPointValues(const Matrix& variables, bool with_forces, const PairSum& sum)>
      evaluate;
};

/// The energy of a TwoPointKernel, summed over the pairs of points of GridUse::two_point.
///
/// A policy that has `TwoPointFunctional two_point() const` gets all that this class has. In the
/// SCF it joins the mean field, and has a local potential.
class TwoPointFunctional {
 public:
  /// The treatment is Treatment::density_matrix or Treatment::after_scf.
  explicit TwoPointFunctional(TwoPointKernel kernel,
                              Treatment treatment = Treatment::density_matrix);

  [[nodiscard]] Contribution evaluate(const Context& context, Need need) const;
  [[nodiscard]] double expectation(const Context& context, int channel, Level level) const;
  void differentiate(const Context& context, const IntegralDerivatives& derivatives) const;

  /// Makes a term this one. Its slot, kind, label and weight stay.
  [[nodiscard]] ModelTerm complete(ModelTerm term) const;

 private:
  std::shared_ptr<const TwoPointKernel> kernel_;
  Treatment treatment_;
};

}  // namespace oepdh
