#include "oepdh/integrals/detail/packed_layout.hpp"

#include <algorithm>
#include <numeric>
#include <span>
#include <utility>

#include "oepdh/support/parallel.hpp"

namespace oepdh::detail {
namespace {

/// From each column's first element that is not 0, to past its last.
std::vector<std::pair<Index, Index>> filled_ranges(const Matrix& values) {
  std::vector<std::pair<Index, Index>> ranges(values.cols());
  parallel_for(values.cols(), [&](Index p, int /*thread*/) {
    const double* column = values.col(p).data();
    Index end = values.rows();
    while (end > 0 && column[end - 1] == 0) --end;
    ranges[p] = {std::find_if(column, column + end, [](double x) { return x != 0; }) - column, end};
  });
  return ranges;
}

void fill_groups(Index dimension, std::span<const SymmetricStack::Element> elements, bool regroup,
                 PackedLayout::Band& band) {
  constexpr int rows = PackedLayout::group_rows;
  band.rows.resize(dimension);
  std::iota(band.rows.begin(), band.rows.end(), 0);
  if (regroup) {  // Rows of one parity start in the same column, and have the same gaps.
    std::vector<int> start(dimension, static_cast<int>(dimension));
    for (const auto [row, column] : elements) {
      start[row] = std::min(start[row], column);
      start[column] = std::min(start[column], row);
    }
    std::ranges::stable_sort(band.rows, {}, [&](int row) { return start[row]; });
  }
  std::vector<int> slot(dimension);
  for (int k = 0; const int row : band.rows) slot[row] = k++;

  const auto missing = static_cast<int>(elements.size());
  std::vector<PackedLayout::Step> empty(dimension);
  for (int column = 0; column < dimension; ++column) {
    empty[column].column = column;
    empty[column].places.fill(missing);
  }
  band.groups.assign((dimension + rows - 1) / rows, empty);
  for (int place = 0; const auto [row, column] : elements) {
    band.groups[slot[row] / rows][column].places[slot[row] % rows] = place;
    band.groups[slot[column] / rows][row].places[slot[column] % rows] = place++;
  }
  for (auto& steps : band.groups) {
    std::erase_if(steps,
                  [&](const auto& step) { return std::ranges::min(step.places) == missing; });
  }
}

}  // namespace

PackedLayout::PackedLayout(Index dimension, const std::vector<SymmetricStack::Element>& elements,
                           const Matrix& values) {
  constexpr std::size_t most_bands = 8;
  const auto ranges = filled_ranges(values);
  auto sorted = ranges;
  std::sort(sorted.begin(), sorted.end());
  for (const auto& [first, end] : sorted) {
    if (first == end) continue;
    if (bands.empty() || first >= bands.back().first + bands.back().size)
      bands.push_back({first, 0});
    bands.back().size = std::max(bands.back().size, end - bands.back().first);
  }
  if (bands.size() < 2 || bands.size() > most_bands) bands = {{0, std::ssize(elements)}};
  for (const auto& range : ranges) {
    std::size_t number = bands.size() - 1;
    while (number > 0 && bands[number].first > range.first) --number;
    band_numbers.push_back(number);
  }
  for (Band& band : bands) {
    fill_groups(dimension, {elements.data() + band.first, static_cast<std::size_t>(band.size)},
                bands.size() > 1, band);
  }
}

}  // namespace oepdh::detail
