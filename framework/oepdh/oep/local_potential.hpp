#pragma once

#include <functional>

#include "oepdh/support/matrix.hpp"

namespace oepdh {

/// A multiplicative potential of one spin.
struct LocalPotential {
  Matrix matrix;  ///< ⟨μ|v|ν⟩
  /// v on a few hundred points at a time. It needs its System alive, and the main thread.
  std::function<Vector(const Points&)> values;
  double charge = 0;  ///< Far away, v tends to charge / r, apart from a constant.
};

/// The potential that is 0 everywhere.
LocalPotential zero_potential(Index function_count);

LocalPotential sum_of(LocalPotential first, LocalPotential second);

}  // namespace oepdh
