#pragma once

#include "oepdh/scf/context.hpp"
#include "oepdh/system/detail/mirrors.hpp"

namespace oepdh::detail {

/// Where the density is even in a mirror plane, half of a grid serves with twice the weights. A sum
/// over that half has an odd part too, which the other half would have cancelled.
class Folding {
 public:
  /// In the planes in which the context's densities are even, and any `changes` of them.
  explicit Folding(const Context& context, const SpinMatrices& changes = {});
  /// In those of these planes that the system has.
  Folding(const System& system, Planes planes);

  [[nodiscard]] Planes planes() const { return planes_; }
  /// This rank's blocks. It has the same originals under every folding.
  [[nodiscard]] const Grid& grid(GridUse use) const;
  /// Of a matrix over basis functions.
  [[nodiscard]] Matrix even_part(Matrix matrix) const;
  [[nodiscard]] SpinMatrices even_part(SpinMatrices matrices) const;
  /// The sum over the whole grid, from that over grid(): a number, or a matrix over basis
  /// functions.
  template <class Part>
  [[nodiscard]] Part whole(Part part) const {
    if constexpr (!std::is_arithmetic_v<Part>) part = even_part(std::move(part));
    return system_->team().sum(std::move(part));
  }
  /// The same for a gradient with one atom a row.
  [[nodiscard]] Matrix whole_gradient(Matrix gradient) const;

  static constexpr Planes all_planes = 7;

 private:
  const System* system_;
  Planes planes_;
};

/// A block is the image, in some planes, of the original with some number.
struct BlockOrigin {
  Index original;
  Planes image;
};

/// For each block of a Folding's grid.
std::vector<BlockOrigin> block_origins(const System& system, const Grid& grid);

}  // namespace oepdh::detail
