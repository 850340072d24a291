#pragma once

#include "oepdh/terms/two_point.hpp"

// The inner loop of VV10. A tile's own columns are the charge, ω and κ, and then their changes.
namespace oepdh::detail::vv10 {

/// Sums over the other points of their weight and charge times p = 1 / (g g′ (g + g′)), −∂p/∂κ,
/// −∂p/∂ω and −½ ∂p/∂r. Their changes follow from column `sum_count`.
enum Sum { kernel, by_kappa, by_omega, by_place, sum_count = by_place + 3 };

/// An AddPairs.
void add_pairs(const PointTile& first, const PointTile& second, bool with_changes,
               bool with_forces);

}  // namespace oepdh::detail::vv10
