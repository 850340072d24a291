#include "oepdh/integrals/detail/growing_factors.hpp"

#include <algorithm>

#include "oepdh/support/parallel.hpp"

namespace oepdh::detail {

GrowingFactors::GrowingFactors(const ShellPairs& pairs, const OwnPairs& own, const Team& team)
    : pairs_(pairs),
      own_(own),
      team_(team),
      places_(pairs.element_count(), -1),
      values_(large_matrix(own.row_count(), 12 * pairs.dimension)) {
  for (const Index element : own.elements()) {
    places_[element] = band_size(element);
    bands_[pairs.parity[element]].elements.push_back(element);
  }
  for (std::size_t k = 1; k < bands_.size(); ++k)
    bands_[k].first_row = bands_[k - 1].first_row + std::ssize(bands_[k - 1].elements);
}

Matrix GrowingFactors::rows(const std::vector<Index>& elements) const {
  Matrix rows = Matrix::Zero(std::ssize(elements), count_);
  for (int parity = 0; const Band& band : bands_) {
    std::vector<std::pair<Index, Index>> wanted;
    for (Index k = 0; k < rows.rows(); ++k) {
      if (pairs_.parity[elements[k]] == parity && place(elements[k]) >= 0)
        wanted.emplace_back(k, band.first_row + place(elements[k]));
    }
    for (Index p = 0; p < std::ssize(band.factors); ++p) {
      for (const auto& [k, row] : wanted) rows(k, band.factors[p]) = values_(row, p);
    }
    ++parity;
  }
  return team_.sum(std::move(rows));
}

Vector GrowingFactors::append(const PivotedFactor& factor,
                              const std::map<Index, Vector>& integrals) {
  const Index added = std::ssize(factor.pivots);
  if (count_ + added > values_.cols())
    values_.conservativeResize(Eigen::NoChange, 2 * (count_ + added));
  std::array<std::vector<Index>, 8> chosen;
  for (Index k = 0; k < added; ++k) chosen[pairs_.parity[factor.pivots[k]]].push_back(k);

  constexpr Index chunk = 512;
  const Matrix all_known = rows(factor.pivots);
  std::array<Matrix, 8> known;
  std::array<Matrix, 8> lower;
  std::vector<std::pair<std::size_t, Index>> tasks;
  for (std::size_t parity = 0; parity < bands_.size(); ++parity) {
    if (chosen[parity].empty()) continue;
    known[parity] = all_known(chosen[parity], bands_[parity].factors);
    lower[parity] = factor.lower(chosen[parity], chosen[parity]);
    for (Index first = 0; first < std::ssize(bands_[parity].elements); first += chunk)
      tasks.emplace_back(parity, first);
  }
  Vector taken = Vector::Zero(pairs_.element_count());
  parallel_for(std::ssize(tasks), [&](Index task, int /*thread*/) {
    const auto [parity, first] = tasks[task];
    const Band& band = bands_[parity];
    const Index size = std::min(chunk, std::ssize(band.elements) - first);
    auto panel = values_.middleRows(band.first_row + first, size);
    auto fresh = panel.middleCols(known[parity].cols(), known[parity].rows());
    for (Index k = 0; k < fresh.cols(); ++k)
      fresh.col(k) = integrals.at(factor.pivots[chosen[parity][k]]).segment(first, size);
    multiply(fresh, {panel.leftCols(known[parity].cols())}, {known[parity], Op::transposed}, -1, 1);
    divide_by_lower(fresh, {lower[parity], Op::transposed});
    Vector squares = Vector::Zero(size);
    for (Index k = 0; k < fresh.cols(); ++k) squares += fresh.col(k).cwiseAbs2();
    for (Index row = 0; row < size; ++row) taken[band.elements[first + row]] = squares[row];
  });
  for (const Index pivot : factor.pivots) bands_[pairs_.parity[pivot]].factors.push_back(count_++);
  return team_.sum(taken);
}

// A factor never moves to the left. So those past the widest band move in any order, and the
// others from the last to the first.
Matrix GrowingFactors::finish() && {
  values_.conservativeResize(Eigen::NoChange, count_);
  if (std::ssize(bands_[0].elements) == own_.row_count() && std::ssize(bands_[0].factors) == count_)
    return std::move(values_);
  std::vector<std::pair<const Band*, Index>> sources(count_);
  Index widest = 0;
  for (const Band& band : bands_) {
    for (Index p = 0; p < std::ssize(band.factors); ++p) sources[band.factors[p]] = {&band, p};
    widest = std::max(widest, std::ssize(band.factors));
  }
  const auto move = [&](Index to) {
    const auto [band, from] = sources[to];
    const Vector part = values_.col(from).segment(band->first_row, std::ssize(band->elements));
    values_.col(to).setZero();
    for (Index k = 0; k < part.size(); ++k) values_(own_.row(band->elements[k]), to) = part[k];
  };
  parallel_for(count_ - widest, [&](Index k, int /*thread*/) { move(widest + k); });
  for (Index to = widest; to-- > 0;) move(to);
  return std::move(values_);
}

}  // namespace oepdh::detail
