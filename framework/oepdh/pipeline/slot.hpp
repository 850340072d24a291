#pragma once

#include <limits>

namespace oepdh {

/// The value of a numeric option that its policy is to choose by itself.
inline constexpr double automatic = -std::numeric_limits<double>::infinity();

enum class Slot {
  exchange,
  correlation,
  reference,
  expander,
  regularizer,
  homo_condition,
  kernel,
  dispersion
};

/// What an OEP policy declares, as `static constexpr OepTraits traits`, for the rules on which
/// policies go together. Without the declaration it has these defaults.
struct OepTraits {
  /// A reference without a −1/r tail, an expander that cannot make one, or a HOMO condition that
  /// does nothing. All three together leave the orbital energies without a zero.
  bool leaves_zero_open = false;
  /// An expander whose functions are orthonormal in the Coulomb metric.
  bool coulomb_metric = false;
  /// A regularizer whose threshold has a meaning only in that metric.
  bool needs_coulomb_metric = false;
};

}  // namespace oepdh
