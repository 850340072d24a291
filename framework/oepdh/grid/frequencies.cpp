#include "oepdh/grid/frequencies.hpp"

#include <algorithm>
#include <boost/math/special_functions/jacobi_elliptic.hpp>
#include <cmath>
#include <numbers>
#include <stdexcept>

namespace oepdh {

// The midpoint rule in u, with ω = a sn(u)/cn(u) from 0 to K and the modulus k² = 1 − a²/b². That
// map keeps all singularities equally far from the axis, so n points leave an error of
// exp(−π² n / ln(4b/a)): Hale, Higham and Trefethen, SIAM J. Numer. Anal. 46, 2505 (2008).
std::vector<Frequency> frequency_quadrature(double lowest, double highest, double tolerance) {
  if (!(lowest > 0 && highest >= lowest && tolerance > 0 && tolerance < 1)) {
    throw std::invalid_argument("a frequency quadrature needs 0 < lowest <= highest");
  }
  // Bounds in powers of 2 keep the rule as it is while the levels move a little. Beyond the widest
  // range k would round to 1; the last points then reach far enough for a correlation energy.
  constexpr double widest_range = 1 << 28;
  const double a = std::exp2(std::floor(std::log2(lowest)));
  const double b = std::clamp(std::exp2(std::ceil(std::log2(highest))), 4 * a, widest_range * a);
  const long double k = std::sqrt(1 - static_cast<long double>(a * a) / (b * b));
  const long double complement = (1 - k) * (1 + k);

  // K = π/2 over the arithmetic-geometric mean of 1 and √(1 − k²).
  long double mean = 1;
  long double geometric = std::sqrt(complement);
  for (int round = 0; round < 12; ++round) {
    const long double product = mean * geometric;
    mean = (mean + geometric) / 2;
    geometric = std::sqrt(product);
  }
  using std::numbers::pi;
  const int count =
      static_cast<int>(std::ceil(-std::log(tolerance / 2) * std::log(4 * b / a) / (pi * pi)));
  const long double step = std::numbers::pi_v<long double> / (2 * mean * count);

  std::vector<Frequency> rule;
  for (int j = 0; j < count; ++j) {
    const long double sn = boost::math::jacobi_sn(k, (j + 0.5L) * step);
    const long double cn = boost::math::jacobi_cn(k, (j + 0.5L) * step);
    const long double dn = std::sqrt(cn * cn + complement * sn * sn);
    rule.push_back(
        {static_cast<double>(a * sn / cn), static_cast<double>(a * step * dn / (cn * cn))});
  }
  return rule;
}

}  // namespace oepdh
