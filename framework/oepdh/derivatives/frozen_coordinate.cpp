#include "oepdh/derivatives/frozen_coordinate.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace oepdh {

std::string FrozenCoordinate::label() const {
  std::vector<int> numbers = atoms;
  for (int& number : numbers) ++number;
  const char* bent = atoms.size() == 3 ? "angle" : "dihedral";
  return fmt::format("{}({})", atoms.size() == 2 ? "distance" : bent, fmt::join(numbers, ","));
}

}  // namespace oepdh
