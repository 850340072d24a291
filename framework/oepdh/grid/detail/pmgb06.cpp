#include "oepdh/grid/detail/pmgb06.hpp"

#include <cmath>
#include <numbers>

namespace oepdh::detail {
namespace {

/// Adds what the fault takes from f: p(n_α, n_β) q(n), with p = n_α n_β (n_α − n_β)²,
/// q = π w(t) / (μ n)², w = t³ (4 + t) / (1 + t)⁴ and t = (0.784949 r_s μ)².
void add_on_top_term(double a, double b, double mu, Index point, SemilocalValues& values) {
  constexpr double pi = std::numbers::pi;
  const double n = a + b;
  if (n < 1e-13) return;  // Where libxc gives 0.
  const double t = std::pow(0.784949 * std::cbrt(3 / (4 * pi * n)) * mu, 2);
  const double u = t / (1 + t);
  // w, and the first and second powers of n d/dn applied to it.
  const double w = u * u * u * (4 - 3 * u);
  const double w1 = -8 * u * u * u * (1 - u) * (1 - u);
  const double w2 = -2.0 / 3 * w1 * (3 - 5 * u);
  const double scale = pi / (mu * mu * n * n);
  const double q = scale * w;
  const double q1 = scale * (w1 - 2 * w) / n;
  const double q2 = scale * (w2 - 5 * w1 + 6 * w) / (n * n);
  const double d = a - b;
  const double p = a * b * d * d;
  const double pa = b * d * (d + 2 * a);
  const double pb = a * d * (d - 2 * b);

  values.energy(point) += p * q;
  values.first(0, point) += pa * q + p * q1;
  values.first(1, point) += pb * q + p * q1;
  if (values.second.size() == 0) return;
  const Index rows = values.first.rows();
  const double mixed = (3 * d * d - 2 * a * b) * q + (pa + pb) * q1 + p * q2;
  values.second(0, point) += b * (4 * d + 2 * a) * q + 2 * pa * q1 + p * q2;
  values.second(1, point) += mixed;
  values.second(rows, point) += mixed;
  values.second(rows + 1, point) += a * (2 * b - 4 * d) * q + 2 * pb * q1 + p * q2;
}

/// At this point and μ = 2 the authors' program gives −0.041044 an electron, the fault −0.044852.
bool has_on_top_fault(const Semilocal& at_mu_two) {
  Matrix variables = Matrix::Zero(7, 1);
  variables(0, 0) = 0.08;
  variables(1, 0) = 0.02;
  return at_mu_two.evaluate(variables, 1).energy(0) / 0.1 < -0.043;
}

}  // namespace

Semilocal mended_pmgb06(const std::function<Semilocal(double mu)>& libxc, double mu) {
  Semilocal functional = libxc(mu);
  // libxc marks it as in development. Its one known fault is mended here, and the rest is tested.
  functional.warning.clear();
  if (mu == 0 || !has_on_top_fault(libxc(2))) return functional;
  functional.evaluate = [faulty = functional.evaluate, mu](const Matrix& variables, int order) {
    SemilocalValues values = faulty(variables, order);
    if (variables.rows() == 3) return values;
    for (Index point = 0; point < variables.cols(); ++point) {
      add_on_top_term(variables(0, point), variables(1, point), mu, point, values);
    }
    return values;
  };
  return functional;
}

}  // namespace oepdh::detail
