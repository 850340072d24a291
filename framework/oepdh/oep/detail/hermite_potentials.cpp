#include "oepdh/oep/detail/hermite_potentials.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "oepdh/grid/detail/harmonic_polynomials.hpp"
#include "oepdh/integrals/detail/engine.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/system/basis_set.hpp"

namespace oepdh::detail {
namespace {

constexpr int highest_degree = 2 * max_angular_momentum;

/// Past this argument the far field is right to 1e-13.
double far_argument(int degree) { return 29 + 2.5 * degree; }

/// Fills P − r and t = p |P − r|², and takes F_n = (2n − 1)!! / (2t)^n · √(π/t) / 2, as far away.
OEPDH_VECTORISED void fill_far_field(const Points& points, double p, const Position& centre,
                                     int degree, double* offsets, double* boys) {
  const Index count = points.rows();
  const double* r = points.data();
  const double x0 = centre[0];
  const double y0 = centre[1];
  const double z0 = centre[2];
  const double root = 0.5 / std::numbers::inv_sqrtpi;
  double* t = offsets + 3 * count;
  double* ratio = offsets + 4 * count;
#pragma omp simd
  for (Index k = 0; k < count; ++k) {
    const double x = offsets[k] = x0 - r[k];
    const double y = offsets[count + k] = y0 - r[count + k];
    const double z = offsets[2 * count + k] = z0 - r[2 * count + k];
    t[k] = p * (x * x + y * y + z * z);
    const double inverse_root = 1 / std::sqrt(t[k] + 1e-20);
    boys[k] = root * inverse_root;
    ratio[k] = -p * inverse_root * inverse_root;
  }
  for (int n = 0; n < degree; ++n) {
    double* f = boys + n * count;
#pragma omp simd
    for (Index k = 0; k < count; ++k) f[count + k] = (2 * n + 1) * ratio[k] * f[k];
  }
}

// R^n_t+1 = t R^n+1_t−1 + X R^n+1_t along each axis. Going down the monomials, it works in place.
OEPDH_VECTORISED void hermite_recurrence(int degree, Index count, const double* offsets,
                                         const double* boys, double* values) {
  const std::vector<MonomialStep>& steps = monomial_steps();
  for (int n = degree; n >= 0; --n) {
    for (int index = monomial_count(degree - n) - 1; index > 0; --index) {
      const MonomialStep& step = steps[index];
      const double power = step.power;
      const double* x = offsets + step.axis * count;
      const double* lower = values + step.lower * count;
      const double* lowest = values + step.lowest * count;
      double* out = values + index * count;
#pragma omp simd
      for (Index k = 0; k < count; ++k) out[k] = x[k] * lower[k] + power * lowest[k];
    }
    std::copy_n(boys + n * count, count, values);
  }
}

OEPDH_VECTORISED void add_combination(int terms, Index count, const double* coefficients,
                                      const double* values, double* out) {
  // Most are 0. The others go four to a pass.
  std::array<int, monomial_count(highest_degree)> used;
  int size = 0;
  for (int index = 0; index < terms; ++index) {
    used[size] = index;
    size += coefficients[index] != 0 ? 1 : 0;
  }
  for (int first = 0; first < size; first += 4) {
    std::array<double, 4> c;
    std::array<const double*, 4> r;
    for (int j = 0; j < 4; ++j) {
      const int index = used[std::min(first + j, size - 1)];
      c[j] = first + j < size ? coefficients[index] : 0;
      r[j] = values + index * count;
    }
    const double c0 = c[0], c1 = c[1], c2 = c[2], c3 = c[3];
    const double *r0 = r[0], *r1 = r[1], *r2 = r[2], *r3 = r[3];
#pragma omp simd
    for (Index k = 0; k < count; ++k) out[k] += c0 * r0[k] + c1 * r1[k] + (c2 * r2[k] + c3 * r3[k]);
  }
}

}  // namespace

void hermite_derivatives(int degree, Index count, const double* offsets, const double* radial,
                         double* values) {
  hermite_recurrence(degree, count, offsets, radial, values);
}

HermitePotentials::HermitePotentials(const Points& points, Vector exponents)
    : points_(points),
      exponents_(std::move(exponents)),
      offsets_(points.rows(), 5),
      boys_(points.rows(), highest_degree + 1),
      values_(points.rows(), monomial_count(highest_degree)) {}

void HermitePotentials::compute(double exponent, const Position& centre, int degree) {
  degree_ = degree;
  fill_far_field(points_, exponent, centre, degree, offsets_.data(), boys_.data());
  const double far = far_argument(degree);
  std::array<double, highest_degree + 1> f{};
  for (Index k = 0; k < points_.rows(); ++k) {
    // A Gaussian of exponent q turns F_0(p r²) into √(α/p) F_0(α r²), with α = pq / (p + q).
    const double share = exponents_.size() == 0 ? 1 : exponents_[k] / (exponent + exponents_[k]);
    if (share * offsets_(k, 3) > far) continue;
    boys_functions(degree, share * offsets_(k, 3), f.data());
    double scale = share == 1 ? 1 : std::sqrt(share);
    for (int n = 0; n <= degree; ++n, scale *= -2 * share * exponent) boys_(k, n) = scale * f[n];
  }
  hermite_recurrence(degree, points_.rows(), offsets_.data(), boys_.data(), values_.data());
}

double HermitePotentials::least_far_exponent(const Position& centre, int degree) const {
  if (points_.rows() == 0) return HUGE_VAL;
  const auto along = [&](int axis) { return (points_.col(axis).array() - centre[axis]).square(); };
  double inverse = (along(0) + along(1) + along(2)).minCoeff() / far_argument(degree);
  if (exponents_.size() > 0) inverse -= 1 / exponents_.minCoeff();
  return inverse > 0 ? 1 / inverse : HUGE_VAL;
}

void HermitePotentials::add_to(double* out, const double* coefficients) const {
  add_combination(monomial_count(degree_), points_.rows(), coefficients, values_.data(), out);
}

}  // namespace oepdh::detail
