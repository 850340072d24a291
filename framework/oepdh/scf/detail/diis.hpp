#pragma once

#include <deque>

#include "oepdh/support/matrix.hpp"

namespace oepdh::detail {

/// Pulay's extrapolation, kept as differences between steps (Anderson's form). What it has learnt
/// of the slope then survives a small change of the equations.
class Diis {
 public:
  explicit Diis(std::size_t depth) : depth_(depth) {}

  /// The combination of the proposals so far whose errors combine to the least.
  Vector extrapolate(const Vector& proposal, const Vector& error);
  /// Only adds to the history.
  void remember(const Vector& proposal, const Vector& error);
  /// The equations have changed: the next step is not to be compared with the last.
  void break_chain() { last_ = {}; }

 private:
  struct Step {
    Vector proposal;
    Vector error;
  };

  std::size_t depth_;
  Step last_;
  std::deque<Step> differences_;  // Scaled so that each error has norm 1.
};

}  // namespace oepdh::detail
