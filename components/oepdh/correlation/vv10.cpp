#include "oepdh/correlation/vv10.hpp"

#include <cmath>
#include <numbers>

#include "oepdh/correlation/detail/vv10_pairs.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh {
namespace {

/// A number with its first-order change.
struct Varied {
  double value;
  double change = 0;

  friend Varied operator+(Varied x, Varied y) { return {x.value + y.value, x.change + y.change}; }
  friend Varied operator*(double x, Varied y) { return {x * y.value, x * y.change}; }
  friend Varied operator*(Varied x, Varied y) {
    return {x.value * y.value, x.change * y.value + x.value * y.change};
  }
  friend Varied operator/(Varied x, Varied y) {
    const double quotient = x.value / y.value;
    return {quotient, (x.change - quotient * y.change) / y.value};
  }
  /// `power` is this number to that exponent.
  [[nodiscard]] Varied raised(double exponent, double power) const {
    return {power, exponent * power * change / value};
  }
};

/// What the kernel needs of one point.
struct Vv10Point {
  Vv10Point(const Vv10& term, Varied n, Varied sigma) {
    using std::numbers::pi;
    // n t³ stands for n, so that a point that leaves the sum makes no step in the potential.
    const Varied t = Varied{1} + Varied{-numerics.grids.two_point_density} / n;
    charge = n * t * t * t;
    charge_by_n = t * t * (Varied{3} + -2 * t);
    const Varied slope = sigma / (n * n);
    const Varied gap = term.c * slope * slope;
    const Varied plasma = 4 * pi / 3 * n;
    const Varied square = gap + plasma;
    omega = square.raised(0.5, std::sqrt(square.value));
    omega_by_n = (0.5 * plasma + -2 * gap) / (n * omega);
    omega_by_sigma = term.c * slope / (n * n * omega);
    kappa = term.b * 1.5 * pi / std::pow(9 * pi, 1.0 / 6) *
            n.raised(1.0 / 6, std::sqrt(std::cbrt(n.value)));
    kappa_by_n = kappa / (6 * n);
  }

  Varied charge{}, charge_by_n{};
  Varied omega{}, omega_by_n{}, omega_by_sigma{};
  Varied kappa{}, kappa_by_n{};
};

TwoPointValues vv10_values(const Vv10& term, const Matrix& variables, bool with_forces,
                           const PairSum& sum) {
  using namespace detail::vv10;
  const Index size = variables.rows();
  const bool with_changes = variables.cols() > 2;
  const auto point = [&](Index k) {
    return Vv10Point(term, {variables(k, 0), with_changes ? variables(k, 2) : 0},
                     {variables(k, 1), with_changes ? variables(k, 3) : 0});
  };
  std::vector<Vv10Point> points;
  Matrix columns(size, 6);
  for (Index k = 0; k < size; ++k) {
    const Vv10Point& p = points.emplace_back(point(k));
    columns.row(k) << p.charge.value, p.omega.value, p.kappa.value, p.charge.change, p.omega.change,
        p.kappa.change;
  }
  const Matrix sums = sum(columns, 2 * sum_count, [&](const PointTile& a, const PointTile& b) {
    add_pairs(a, b, with_changes, with_forces);
  });

  const Index count = with_forces ? 6 : 3;
  TwoPointValues values{Matrix(size, count), Matrix(size, count)};
  for (Index k = 0; const Vv10Point& p : points) {
    const auto of = [&](Index column) {
      return 1.5 * Varied{sums(k, column), sums(k, sum_count + column)};
    };
    const auto set = [&](Index column, Varied result) {
      values.derivatives(k, column) = result.value;
      values.changes(k, column) = result.change;
    };
    set(0, -1 * p.charge * of(kernel));
    set(1, -1 * p.charge_by_n * of(kernel) +
               p.charge * (of(by_kappa) * p.kappa_by_n + of(by_omega) * p.omega_by_n));
    set(2, p.charge * of(by_omega) * p.omega_by_sigma);
    for (Index axis = 0; with_forces && axis < 3; ++axis)
      set(3 + axis, 2 * p.charge * of(by_place + axis));
    ++k;
  }
  return values;
}

}  // namespace

TwoPointFunctional Vv10::two_point() const {
  return TwoPointFunctional(
      {std::pow(3 / (b * b), 0.75) / 32,
       [term = *this](const Matrix& variables, bool with_forces, const PairSum& sum) {
         return vv10_values(term, variables, with_forces, sum);
       }},
      treatment());
}

void Vv10::validate() const {
  // Under this the kernel is narrower than the grid's spacing. Published values lie from 3 to 20.
  constexpr double least_b = 1;
  if (!(b >= least_b)) throw InputError("b is {}; it must be {} or more", b, least_b);
  if (!(c >= 0)) throw InputError("C is {}; it cannot be negative", c);
}

}  // namespace oepdh
