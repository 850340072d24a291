#pragma once

#include "oepdh/support/matrix.hpp"
#include "oepdh/system/molecule.hpp"

namespace oepdh::detail {

/// R_tuv = ∂^tuv f(|X|²) up to a degree, in monomial order, with one X a row. `radial` has
/// (2 d/d|X|²)^n f in column n. Each array is stored by columns of `count` numbers.
void hermite_derivatives(int degree, Index count, const double* offsets, const double* radial,
                         double* values);

/// R_tuv = ∂^tuv F_0(p |P − r|²), with the derivatives by P, on a set of points that outlives it.
class HermitePotentials {
 public:
  /// With `exponents`, each point is a Gaussian of unit charge.
  explicit HermitePotentials(const Points& points, Vector exponents = {});

  /// For t + u + v up to `degree`.
  void compute(double exponent, const Position& centre, int degree);
  /// Above this exponent, all the points lie outside a charge on this centre.
  [[nodiscard]] double least_far_exponent(const Position& centre, int degree) const;
  /// out += Σ_tuv coefficient_tuv R_tuv, with the coefficients in monomial order.
  void add_to(double* out, const double* coefficients) const;
  /// One point a row, and R_tuv in monomial order.
  [[nodiscard]] const Matrix& values() const { return values_; }

 private:
  const Points& points_;
  Vector exponents_;
  int degree_ = 0;
  Matrix offsets_;  // P − r, and then the argument of F.
  Matrix boys_;     // (−2p)^n F_n
  Matrix values_;
};

}  // namespace oepdh::detail
