#include "oepdh/terms/detail/two_point/pair_sum.hpp"

#include <algorithm>
#include <bit>

#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"

namespace oepdh::detail {
namespace {

/// A tile fits in the first-level cache, and its columns do not lie a power of two apart.
constexpr Index tile_points = 248;
constexpr Index weight_column = 3;

struct TileSpan {
  Index first;
  Index count;
};

void add_tile_spans(Index first, Index end, std::vector<TileSpan>& spans) {
  for (; first < end; first += tile_points)
    spans.push_back({first, std::min(tile_points, end - first)});
}

Matrix tile_image(Matrix tile, Planes planes, const Position& centre) {
  for (int axis = 0; axis < 3; ++axis) {
    if ((planes & 1 << axis) != 0) tile.col(axis) = 2 * centre[axis] - tile.col(axis).array();
  }
  return tile;
}

}  // namespace

// A point is as far from the image of another as that one is from its own, so one visit to a pair
// serves both. The forces across a plane then have no meaning, but in the whole they cancel.
Matrix sum_over_pairs(const PairedPoints& points, const Team& team, const Matrix& columns,
                      Index count, const AddPairs& add) {
  const Index size = points.places.rows();
  std::vector<TileSpan> spans;
  add_tile_spans(0, size - points.probes, spans);
  const Index sources = std::ssize(spans);
  add_tile_spans(size - points.probes, size, spans);
  std::vector<Matrix> tiles;
  std::vector<Matrix> zeros;
  for (const auto [first, rows] : spans) {
    Matrix& tile = tiles.emplace_back(rows, points.places.cols() + columns.cols());
    tile << points.places.middleRows(first, rows), columns.middleRows(first, rows);
    tile.col(weight_column) /= 1 << std::popcount(static_cast<unsigned>(points.planes));
    zeros.emplace_back(Matrix::Zero(rows, count));
  }

  std::vector<std::vector<Matrix>> sums(thread_count(), zeros);
  // The last tiles have the most partners, and go first.
  const Index last = std::ssize(tiles) - 1;
  parallel_for(last + 1 - (points.probes > 0 ? sources : 0), [&](Index task, int thread) {
    const Index a = last - task;
    Matrix twice = zeros[a];  // A tile with itself has each pair in both orders.
    for (Planes image = 0; image <= points.planes; ++image) {
      if ((image & ~points.planes) != 0) continue;
      const Matrix mirrored = tile_image(tiles[a], image, points.centre);
      for (Index b = (a + team.rank()) % team.size(); b <= std::min(a, sources - 1);
           b += team.size())
        add({mirrored, sums[thread][a]}, {tiles[b], a == b ? twice : sums[thread][b]});
    }
  });

  Matrix total = Matrix::Zero(size, count);
  for (const std::vector<Matrix>& own : sums) {
    for (std::size_t t = 0; t < spans.size(); ++t)
      total.middleRows(spans[t].first, spans[t].count) += own[t];
  }
  return team.sum(std::move(total));
}

}  // namespace oepdh::detail
