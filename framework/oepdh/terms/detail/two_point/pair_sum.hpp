#pragma once

#include "oepdh/system/detail/mirrors.hpp"
#include "oepdh/terms/two_point.hpp"

namespace oepdh::detail {

/// The points of a double sum, which every rank holds whole.
struct PairedPoints {
  Matrix places;  ///< x, y, z and the weight, with one point a row.
  /// Each point stands for its images in these planes too, which share its weight.
  Planes planes = 0;
  Position centre{};  ///< It lies in those planes.
  /// If there are any, the last so many points alone get sums, and they add to none.
  Index probes = 0;
};

/// A PairSum, which the threads and the team's ranks share.
Matrix sum_over_pairs(const PairedPoints& points, const Team& team, const Matrix& columns,
                      Index count, const AddPairs& add);

}  // namespace oepdh::detail
