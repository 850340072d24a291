#pragma once

#include <functional>

#include "oepdh/integrals/interaction.hpp"
#include "oepdh/support/matrix.hpp"

namespace oepdh {

/// A multiplicative potential of one spin.
struct LocalPotential {
  Matrix matrix;  ///< ⟨μ|v|ν⟩
  /// v on a few hundred points at a time. It needs its System alive, and one thread at a time.
  std::function<Vector(const Points&)> values;
  double charge = 0;  ///< Far away, v tends to charge / r, apart from a constant.
};

/// LocalPotential::charge of a whole exchange hole. A short-range interaction has no tail.
inline double exchange_hole_charge(const Interaction& interaction) {
  return interaction.range == Range::erfc ? 0 : -1;
}

/// The potential that is 0 everywhere.
LocalPotential zero_potential(Index function_count);

LocalPotential sum_of(LocalPotential first, LocalPotential second);

}  // namespace oepdh
