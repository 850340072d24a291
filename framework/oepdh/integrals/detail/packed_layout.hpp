#pragma once

#include <array>
#include <vector>

#include "oepdh/integrals/symmetric_stack.hpp"

namespace oepdh::detail {

/// Where the matrices of a stack have their elements. With a mirror plane, each matrix is 0 outside
/// one band of the elements.
struct PackedLayout {
  static constexpr int group_rows = 8;

  /// A column that reaches a group of rows, and where in the band each row's element is stored.
  struct Step {
    int column;
    std::array<int, group_rows> places;  ///< The band's size stands for a missing element.
  };
  struct Band {
    Index first;
    Index size;
    std::vector<int> rows{};  ///< Group by group.
    std::vector<std::vector<Step>> groups{};
  };

  /// The arguments of a SymmetricStack. Without any values, there is one band of all elements.
  PackedLayout(Index dimension, const std::vector<SymmetricStack::Element>& elements,
               const Matrix& values = {});

  [[nodiscard]] const Band& band_of(Index matrix) const {
    return bands[bands.size() == 1 ? 0 : band_numbers[matrix]];
  }

  std::vector<Band> bands;
  std::vector<std::size_t> band_numbers;  ///< By matrix.
};

}  // namespace oepdh::detail
