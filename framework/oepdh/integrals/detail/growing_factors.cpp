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
    bands_[parity(element)].elements.push_back(element);
  }
  for (std::size_t k = 1; k < bands_.size(); ++k)
    bands_[k].first_row = bands_[k - 1].first_row + std::ssize(bands_[k - 1].elements);
}

Matrix GrowingFactors::rows(const std::vector<Index>& elements) const {
  Matrix rows = Matrix::Zero(std::ssize(elements), count_);
  for (int kind = 0; const Band& band : bands_) {
    std::vector<std::pair<Index, Index>> wanted;
    for (Index k = 0; k < rows.rows(); ++k) {
      if (parity(elements[k]) == kind && place(elements[k]) >= 0)
        wanted.emplace_back(k, band.first_row + place(elements[k]));
    }
    for (Index p = 0; p < std::ssize(band.factors); ++p) {
      for (const auto& [k, row] : wanted) rows(k, band.factors[p]) = values_(row, p);
    }
    ++kind;
  }
  return team_.sum(std::move(rows));
}

Vector GrowingFactors::append(const PivotedFactor& factor,
                              const std::map<Index, Vector>& integrals) {
  const Index added = std::ssize(factor.pivots);
  if (count_ + added > values_.cols())
    values_.conservativeResize(Eigen::NoChange, 2 * (count_ + added));
  std::array<std::vector<Index>, 8> chosen;
  for (Index k = 0; k < added; ++k) chosen[parity(factor.pivots[k])].push_back(k);

  constexpr Index chunk = 512;
  const Matrix all_known = rows(factor.pivots);
  std::array<Matrix, 8> known;
  std::array<Matrix, 8> lower;
  std::vector<std::pair<std::size_t, Index>> tasks;
  for (std::size_t kind = 0; kind < bands_.size(); ++kind) {
    if (chosen[kind].empty()) continue;
    known[kind] = all_known(chosen[kind], bands_[kind].factors);
    lower[kind] = factor.lower(chosen[kind], chosen[kind]);
    for (Index first = 0; first < std::ssize(bands_[kind].elements); first += chunk)
      tasks.emplace_back(kind, first);
  }
  Vector taken = Vector::Zero(pairs_.element_count());
  parallel_for(std::ssize(tasks), [&](Index task, int /*thread*/) {
    const auto [kind, first] = tasks[task];
    const Band& band = bands_[kind];
    const Index size = std::min(chunk, std::ssize(band.elements) - first);
    auto panel = values_.middleRows(band.first_row + first, size);
    auto fresh = panel.middleCols(known[kind].cols(), known[kind].rows());
    for (Index k = 0; k < fresh.cols(); ++k)
      fresh.col(k) = integrals.at(factor.pivots[chosen[kind][k]]).segment(first, size);
    multiply(fresh, {panel.leftCols(known[kind].cols())}, {known[kind], Op::transposed}, -1, 1);
    divide_by_lower(fresh, {lower[kind], Op::transposed});
    Vector squares = Vector::Zero(size);
    for (Index k = 0; k < fresh.cols(); ++k) squares += fresh.col(k).cwiseAbs2();
    for (Index row = 0; row < size; ++row) taken[band.elements[first + row]] = squares[row];
  });
  for (const Index pivot : factor.pivots) bands_[parity(pivot)].factors.push_back(count_++);
  return team_.sum(taken);
}

// A factor never moves to the left. So those past the widest band move in any order, and the
// others from the last to the first.
SymmetricStack GrowingFactors::finish() && {
  values_.conservativeResize(Eigen::NoChange, count_);
  if (!team_.is_alone() || band_size(0) == own_.row_count()) return own_.stack(std::move(values_));
  std::vector<SymmetricStack::Element> elements;
  std::vector<std::pair<const Band*, Index>> sources(count_);
  Index widest = 0;
  for (const Band& band : bands_) {
    for (Index p = 0; p < std::ssize(band.factors); ++p) sources[band.factors[p]] = {&band, p};
    for (const Index element : band.elements) elements.push_back(pairs_.elements[element]);
    widest = std::max(widest, std::ssize(band.factors));
  }
  const auto move = [&](Index to) {
    const auto [band, from] = sources[to];
    const Vector part = values_.col(from).segment(band->first_row, std::ssize(band->elements));
    values_.col(to).setZero();
    values_.col(to).segment(band->first_row, part.size()) = part;
  };
  parallel_for(count_ - widest, [&](Index k, int /*thread*/) { move(widest + k); });
  for (Index to = widest; to-- > 0;) move(to);
  return {pairs_.dimension, std::move(elements), std::move(values_)};
}

}  // namespace oepdh::detail
