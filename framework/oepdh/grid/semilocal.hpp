#pragma once

#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "oepdh/support/matrix.hpp"

namespace oepdh {

enum class Family { lda, gga, meta_gga };

/// f and its derivatives, with one point a column.
struct SemilocalValues {
  Vector energy;  ///< Per volume.
  Matrix first;   ///< ∂f/∂x_u in row u.
  Matrix second;  ///< ∂²f/∂x_u∂x_v in row u + v · first.rows(); only at order 2.
};

/// E = ∫ f(x(r)) dr. The variables x have one point a column, and the rows
///   n, |∇n|², τ                                          for a closed shell, or
///   n_α, n_β, ∇n_α·∇n_α, ∇n_α·∇n_β, ∇n_β·∇n_β, τ_α, τ_β   for two spins,
/// with τ = ½ Σ |∇φ|². Rows that the family does not use are ignored, and their derivatives are 0.
struct Semilocal {
  Family family = Family::lda;
  /// `order` is 1 or 2. Called from several threads at once.
  std::function<SemilocalValues(const Matrix& variables, int order)> evaluate;
  /// Whether it is more or less than one whole part, as with exchange and correlation in one, so
  /// that its weight says nothing of how much exchange there is.
  bool is_mixture = false;
  std::string warning{};  ///< What a user of it must be told.
};

/// evaluate(variables, 2). Throws InputError if the functional leaves `second` unfilled.
SemilocalValues evaluate_to_second_order(const Semilocal& functional, const Matrix& variables);

/// Σ weight · functional
Semilocal weighted_sum(std::vector<std::pair<double, Semilocal>> terms);

/// E[n_γ] with n_γ(r) = γ³ n(γr).
Semilocal density_scaled(Semilocal functional, double gamma);

}  // namespace oepdh
