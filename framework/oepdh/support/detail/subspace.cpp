#include "oepdh/support/detail/subspace.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

constexpr int subspace_steps = 150;

/// Vectors V with their images A V. They are orthonormal in the metric of the diagonal, which keeps
/// Vᵀ A V near 1: with tight functions Casida's matrix spans twelve orders of magnitude.
class Subspace {
 public:
  explicit Subspace(const SymmetricOperator& matrix)
      : matrix_(&matrix), vectors_(matrix.diagonal.size(), 0), images_(vectors_) {}

  [[nodiscard]] const Matrix& vectors() const { return vectors_; }
  [[nodiscard]] const Matrix& images() const { return images_; }

  /// Adds what is new in the candidates, and tells whether anything was.
  bool extend(Matrix candidates) {
    const Vector& metric = matrix_->diagonal;
    for (auto column : candidates.colwise()) column /= std::sqrt(column.cwiseAbs2().dot(metric));
    for (const double floor : {1e-10, 0.1}) {
      candidates -= product(vectors_, product_tn(vectors_, metric.asDiagonal() * candidates));
      candidates =
          product(candidates,
                  orthonormalise(product_tn(candidates, metric.asDiagonal() * candidates), floor));
      if (candidates.cols() == 0) return false;
    }
    append(images_, matrix_->apply(candidates));
    append(vectors_, candidates);
    return true;
  }

  [[nodiscard]] Matrix projected() const {
    const Matrix half = 0.5 * product_tn(vectors_, images_);
    return half + half.transpose();
  }

  /// The Ritz values, and the combinations of V that have length 1. They come from the inverse
  /// problem, Vᵀ V u = μ Vᵀ (A + shift) V u, where rounding spares the lowest ones.
  [[nodiscard]] Spectrum ritz_pairs() const {
    const Matrix overlap = product_tn(vectors_, vectors_);
    const Matrix matrix = projected();
    for (double shift = matrix_->diagonal.minCoeff();; shift *= 4) {
      const Matrix frame = orthonormalise(matrix + shift * overlap, 1e-2);
      if (frame.cols() < matrix.cols()) continue;
      const Spectrum inverse = diagonalise(-transform(overlap, frame));
      const Vector shifted = inverse.values.cwiseAbs().cwiseInverse();
      return {shifted.array() - shift,
              product(frame, inverse.vectors) * shifted.cwiseSqrt().asDiagonal()};
    }
  }

  void keep(Matrix combinations) {
    combinations.colwise().normalize();
    combinations = product(combinations, orthonormalise(product_tn(combinations, combinations), 0));
    vectors_ = product(vectors_, combinations);
    images_ = product(images_, combinations);
  }

 private:
  static void append(Matrix& columns, const Matrix& more) {
    columns.conservativeResize(Eigen::NoChange, columns.cols() + more.cols());
    columns.rightCols(more.cols()) = more;
  }

  const SymmetricOperator* matrix_;
  Matrix vectors_;
  Matrix images_;
};

}  // namespace

Matrix davidson_start(const Vector& diagonal, Index count) {
  std::vector<Index> order(diagonal.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](Index k) { return diagonal(k); });
  const Vector damping = (diagonal(order[count - 1]) / diagonal.array()).min(1).square();
  std::mt19937 generator(2016);
  std::uniform_real_distribution<double> noise(-1, 1);
  Matrix start(diagonal.size(), count);
  for (double& element : start.reshaped()) element = noise(generator);
  start = 0.05 * (damping / damping.norm()).asDiagonal() * start;
  for (Index k = 0; k < count; ++k) start(order[k], k) = 1;
  return start;
}

ConvergenceError stalled_subspace(int steps) {
  return {ConvergenceError::Cause::not_converged, steps,
          "the response equations did not converge; the ground state may be close to an "
          "instability, or the basis close to linear dependence"};
}

Spectrum lowest_eigenpairs(const SymmetricOperator& matrix, Index count, double tolerance,
                           const Matrix& start) {
  const Index size = matrix.diagonal.size();
  // The spare roots, converged loosely, catch a state that starts high and sinks.
  const Index followed =
      start.cols() > 0 ? count : std::min(size, count + std::max<Index>(4, count / 2));
  Subspace space(matrix);
  space.extend(start.cols() > 0 ? start
                                : davidson_start(matrix.diagonal, std::min(size, 2 * followed)));
  for (int step = 1;; ++step) {
    const Spectrum ritz = space.ritz_pairs();
    const Matrix vectors = product(space.vectors(), ritz.vectors.leftCols(followed));
    Matrix residuals = product(space.images(), ritz.vectors.leftCols(followed));
    residuals -= vectors * ritz.values.head(followed).asDiagonal();
    std::vector<Index> open;
    for (Index k = 0; k < followed; ++k) {
      const double size_of_root = std::max(std::abs(ritz.values(k)), matrix.diagonal.minCoeff());
      const Vector distance =
          (matrix.diagonal.array() - ritz.values(k)).abs().max(0.05 * size_of_root);
      const Vector correction = residuals.col(k).cwiseQuotient(distance);
      const double error =
          std::sqrt(correction.dot(residuals.col(k))) / std::max(1.0, size_of_root);
      if (!(error < (k < count ? tolerance : 30 * tolerance))) open.push_back(k);
      residuals.col(k) = correction;
    }
    if (open.empty() || space.vectors().cols() == size)
      return {ritz.values.head(count), vectors.leftCols(count)};
    if (space.vectors().cols() > 14 * followed) space.keep(ritz.vectors.leftCols(3 * followed));
    if (step == subspace_steps || !space.extend(residuals(Eigen::indexing::all, open))) {
      throw stalled_subspace(step);
    }
  }
}

Spectrum rough_eigenpairs(const SymmetricOperator& matrix, const Matrix& start, Index count,
                          double relative) {
  const Index size = matrix.diagonal.size();
  Subspace space(matrix);
  space.extend(start.cols() > 0 ? start
                                : davidson_start(matrix.diagonal, std::min(size, 2 * count)));
  count = std::min(count, space.vectors().cols());
  for (int step = 1;; ++step) {
    const Spectrum ritz = space.ritz_pairs();
    const Vector values = ritz.values.head(count);
    const Matrix vectors = product(space.vectors(), ritz.vectors.leftCols(count));
    Matrix residuals = product(space.images(), ritz.vectors.leftCols(count));
    residuals -= vectors * values.asDiagonal();
    std::vector<Index> open;
    for (Index k = 0; k < count; ++k) {
      const Vector distance = (matrix.diagonal.array() - std::min(values[k], 0.0));
      const Vector correction = residuals.col(k).cwiseQuotient(distance);
      // Once a root is clearly negative, the others decide nothing.
      const double scale = std::max(std::abs(values[k]), -values[0]);
      if (correction.dot(residuals.col(k)) > std::max(1e-6, relative * scale)) open.push_back(k);
      residuals.col(k) = correction;
    }
    if (open.empty() || step == subspace_steps) return {values, vectors};
    if (space.vectors().cols() > 20 * count) space.keep(ritz.vectors.leftCols(4 * count));
    if (!space.extend(residuals(Eigen::indexing::all, open))) return {values, vectors};
  }
}

Vector solve_symmetric(const SymmetricOperator& matrix, const Vector& b, double tolerance) {
  Subspace space(matrix);
  Vector solution = Vector::Zero(b.size());
  Vector residual = b;
  for (int step = 1;; ++step) {
    const Vector correction = residual.cwiseQuotient(matrix.diagonal);
    if (correction.norm() < tolerance) return solution;
    if (step == subspace_steps || !space.extend(correction)) throw stalled_subspace(step);
    const Spectrum ritz = diagonalise(space.projected());
    const Vector along = product_tn(ritz.vectors, product_tn(space.vectors(), b));
    const Vector weights = product(ritz.vectors, along.cwiseQuotient(ritz.values));
    solution = product(space.vectors(), weights);
    residual = b - product(space.images(), weights);
  }
}

}  // namespace oepdh::detail
