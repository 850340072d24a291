#pragma once

#include <functional>
#include <optional>

#include "oepdh/support/matrix.hpp"

namespace oepdh::detail {

struct Box {
  Vector lower;
  Vector upper;
};

/// Nothing where a point is not allowed.
using Residuals = std::function<std::optional<Vector>(const Vector& point)>;

/// The point of the box with the least |r|², by Levenberg–Marquardt steps from an allowed start.
/// It does not move in a direction along which r has a slope under `least_slope`. The variables
/// should be of the order of 1.
Vector least_squares(const Residuals& residuals, Vector start, const Box& box, double least_slope);

/// ∂r/∂x by one-sided differences, on whichever side is allowed.
Matrix residual_jacobian(const Residuals& residuals, const Vector& point);

/// The standard errors of the variables, where each residual has the scatter `noise`. A variable
/// that takes part in a flat direction gets a huge one.
Vector standard_errors(const Matrix& jacobian, double noise);
/// The correlation coefficients of those errors.
Matrix error_correlations(const Matrix& jacobian, double noise);

}  // namespace oepdh::detail
