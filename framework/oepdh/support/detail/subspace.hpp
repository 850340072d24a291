#pragma once

#include <functional>

#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh::detail {

/// A symmetric matrix that is known by its products, and is not far from a positive diagonal.
struct SymmetricOperator {
  Vector diagonal;
  std::function<Matrix(const Matrix& columns)> apply;
};

/// Unit vectors on the lowest diagonal elements. Each gets a little of all the others, so that no
/// symmetry species is out of a solver's reach.
Matrix davidson_start(const Vector& diagonal, Index count);

ConvergenceError stalled_subspace(int steps);

/// By block Davidson. An eigenvalue under 1 is good to about tolerance². Throws ConvergenceError.
/// With a `start`, which must span the lowest ones roughly, it looks for no others.
Spectrum lowest_eigenpairs(const SymmetricOperator& matrix, Index count, double tolerance,
                           const Matrix& start = {});

/// The lowest `count` eigenpairs, only as well as their signs need: until the next correction to
/// each eigenvalue is under `relative` times its size, or under 1e-6. The search starts from the
/// columns of `start`, or without any from the lowest diagonal elements. It ends with its best
/// upper bounds where they do not converge.
Spectrum rough_eigenpairs(const SymmetricOperator& matrix, const Matrix& start, Index count,
                          double relative);

/// x with A x = b, until the preconditioned residual is under the tolerance. A may be indefinite.
/// Throws ConvergenceError.
Vector solve_symmetric(const SymmetricOperator& matrix, const Vector& b, double tolerance);

}  // namespace oepdh::detail
