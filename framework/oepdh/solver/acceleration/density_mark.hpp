#pragma once

#include "oepdh/scf/context.hpp"

namespace oepdh::detail {

/// The density at which something was evaluated.
class DensityMark {
 public:
  DensityMark() = default;
  explicit DensityMark(const Context& context);

  /// The largest element of the density matrix's change since, over the context's orbitals, or
  /// `homo_share` of that of the HOMO's. Infinite without a mark. All ranks get the same.
  [[nodiscard]] double distance_to(const Context& context, double homo_share = 0) const;

 private:
  SpinMatrices occupied_;  // S C of each channel.
  SpinMatrices homos_;
};

}  // namespace oepdh::detail
