#include "oepdh/analysis/detail/paired_roots.hpp"

#include <algorithm>

#include "oepdh/support/detail/subspace.hpp"

namespace oepdh::detail {
namespace {

/// Orthonormal vectors with their two images.
struct PairedSubspace {
  Matrix vectors;
  SumAndDifference images;

  [[nodiscard]] Matrix outside(const Matrix& columns) const {
    return columns - product(vectors, product_tn(vectors, columns));
  }

  /// Adds what is new in the candidates, and tells whether anything was.
  bool extend(Matrix candidates, const std::function<SumAndDifference(const Matrix&)>& apply) {
    for (auto column : candidates.colwise()) column.normalize();
    for (const double floor : {1e-10, 0.1}) {
      candidates = outside(candidates);
      candidates = product(candidates, orthonormalise(product_tn(candidates, candidates), floor));
      if (candidates.cols() == 0) return false;
    }
    const SumAndDifference more = apply(candidates);
    append(vectors, candidates);
    append(images.sum, more.sum);
    append(images.difference, more.difference);
    return true;
  }

  void keep(const PairedRoots& roots) {
    Matrix kept = roots.sums;
    append(kept, roots.differences);
    kept.colwise().normalize();
    for (const double floor : {1e-10, 0.1})
      kept = product(kept, orthonormalise(product_tn(kept, kept), floor));
    for (Matrix* part : {&vectors, &images.sum, &images.difference}) *part = product(*part, kept);
  }

  /// Over the vectors. The 1/ω are the singular values of (A + B)^−½ (A − B)^−½, so that rounding
  /// spares the lowest ω.
  [[nodiscard]] std::optional<PairedRoots> roots(Index count, double doubt) const {
    constexpr double least_curvature = 1e-7;
    std::vector<Matrix> frames;
    for (const Matrix* image : {&images.sum, &images.difference}) {
      const Spectrum own = diagonalise(symmetric_part(product_tn(vectors, *image)));
      if (own.values[0] <= -doubt) return std::nullopt;
      frames.emplace_back(
          own.vectors *
          own.values.cwiseMax(least_curvature).cwiseSqrt().cwiseInverse().asDiagonal());
    }
    const Index size = vectors.cols();
    count = std::min(count, size);
    Matrix joined = Matrix::Zero(2 * size, 2 * size);
    joined.topRightCorner(size, size) = -product_tn(frames[0], frames[1]);
    joined.bottomLeftCorner(size, size) = joined.topRightCorner(size, size).transpose();
    const Spectrum pairs = diagonalise(joined);
    const Vector energies = -pairs.values.head(count).cwiseInverse();
    const Matrix scaled = pairs.vectors.leftCols(count) * (2 * energies).cwiseSqrt().asDiagonal();
    return PairedRoots{energies, product(frames[0], scaled.topRows(size)),
                       product(frames[1], scaled.bottomRows(size))};
  }

  static void append(Matrix& columns, const Matrix& more) {
    columns.conservativeResize(Eigen::NoChange, columns.cols() + more.cols());
    columns.rightCols(more.cols()) = more;
  }
};

}  // namespace

std::optional<PairedRoots> lowest_paired_roots(
    const Vector& diagonal, const std::function<SumAndDifference(const Matrix&)>& apply,
    Index count, double tolerance, double doubt, const Matrix& start) {
  constexpr int most_steps = 150;
  const Index size = diagonal.size();
  // The spare roots, converged loosely, catch a state that starts high and sinks.
  const Index followed =
      start.cols() > 0 ? count : std::min(size, count + std::max<Index>(4, count / 2));
  const Matrix none(size, 0);
  PairedSubspace space{none, {none, none}};
  space.extend(start.cols() > 0 ? start : davidson_start(diagonal, std::min(size, 2 * followed)),
               apply);
  for (int step = 1;; ++step) {
    const std::optional<PairedRoots> roots = space.roots(2 * followed, doubt);
    if (!roots) return std::nullopt;
    const Matrix first = space.outside(product(space.images.sum, roots->sums.leftCols(followed)));
    const Matrix second =
        space.outside(product(space.images.difference, roots->differences.leftCols(followed)));
    Matrix corrections(size, 0);
    for (Index k = 0; k < followed; ++k) {
      const double energy = roots->energies[k];
      const double allowed = std::pow((k < count ? 1 : 30) * tolerance * std::max(1.0, energy), 2);
      for (const double sign : {1, -1}) {  // For X, and for Y.
        const Vector residual = (first.col(k) + sign * second.col(k)) / 2;
        const Vector correction =
            residual.array() / (diagonal.array() - sign * energy)
                                   .abs()
                                   .max(0.05 * std::max(energy, diagonal.minCoeff()));
        if (!(correction.dot(residual) < allowed)) PairedSubspace::append(corrections, correction);
      }
    }
    if (corrections.cols() == 0) {
      return PairedRoots{roots->energies.head(count),
                         product(space.vectors, roots->sums.leftCols(count)),
                         product(space.vectors, roots->differences.leftCols(count))};
    }
    if (space.vectors.cols() > 20 * followed) space.keep(*roots);
    if (step == most_steps || !space.extend(corrections, apply)) throw stalled_subspace(step);
  }
}

}  // namespace oepdh::detail
