#pragma once

#include <optional>
#include <string>
#include <vector>

namespace oepdh {

/// A distance, an angle or a dihedral that an optimisation keeps.
struct FrozenCoordinate {
  std::vector<int> atoms;  ///< Two, three or four, counted from 0.
  /// In Job::units or in degrees. Without one, it stays as the first geometry has it.
  std::optional<double> value{};

  /// Such as "dihedral(3,1,2,4)", with atoms counted from 1.
  [[nodiscard]] std::string label() const;
};

}  // namespace oepdh
