#include "oepdh/analysis/detail/enhancement.hpp"

#include <cmath>
#include <numbers>

namespace oepdh::detail {
namespace {

double fermi_wave_number(double spin_density) {
  return std::cbrt(6 * std::numbers::pi * std::numbers::pi * spin_density);
}

/// Per volume, of one spin. The short range is that of Savin, in Recent Developments and
/// Applications of Modern Density Functional Theory (1996).
double gas_exchange(double spin_density, const Interaction& interaction = {}) {
  if (spin_density == 0) return 0;
  const double k = fermi_wave_number(spin_density);
  const double whole = -0.75 / std::numbers::pi * k * spin_density;
  if (interaction.range == Range::full) return whole;
  const double a = interaction.mu / (2 * k);
  const double long_share = 8 * a / 3 *
                            (std::sqrt(std::numbers::pi) * std::erf(0.5 / a) - a +
                             (2 * a - 4 * a * a * a) * std::expm1(-0.25 / (a * a)));
  return whole * (interaction.range == Range::erf ? long_share : 1 - long_share);
}

/// The nine rows of a local hybrid, of which a Semilocal has the first seven.
Vector variables_at(const ModelPoint& point) {
  const double density = 0.75 / (std::numbers::pi * std::pow(point.rs, 3));
  const double sigma = std::pow(2 * fermi_wave_number(density / 2) * density * point.s, 2);
  const Eigen::Array2d shares{(1 + point.zeta) / 2, (1 - point.zeta) / 2};
  Vector x(9);
  x[3] = sigma * shares.prod();
  for (Index s = 0; s < 2; ++s) {
    const double own = x[s] = density * shares[s];
    x[2 + 2 * s] = sigma * shares[s] * shares[s];
    x[5 + s] = sigma * shares[s] / (8 * density) +
               0.3 * point.alpha * own * std::pow(fermi_wave_number(own), 2);
    x[7 + s] = gas_exchange(own);
  }
  return x;
}

}  // namespace

Enhancement enhancement_factors(const Model& model, const std::vector<ModelPoint>& points) {
  Matrix x(9, points.size());
  for (Index k = 0; k < x.cols(); ++k) x.col(k) = variables_at(points[k]);
  const auto exchange_of = [](const Vector& densities, const Interaction& interaction) -> Vector {
    return densities.unaryExpr([&](double own) { return gas_exchange(own, interaction); });
  };
  const Vector unit = 2 * exchange_of((x.row(0) + x.row(1)) / 2, {});
  Enhancement sum{Vector::Zero(x.cols()), Vector::Zero(x.cols())};
  for (const ModelTerm& term : model.terms) {
    if (term.weight == 0 || term.only_for_orbitals || !has_pointwise_value(term)) continue;
    const Vector energies = term.semilocal      ? term.semilocal->evaluate(x.topRows(7), 1).energy
                            : term.local_hybrid ? term.local_hybrid->evaluate(x, 1).energy
                                                : Vector(exchange_of(x.row(0), term.interaction) +
                                                         exchange_of(x.row(1), term.interaction));
    (term.slot == Slot::exchange ? sum.exchange : sum.correlation) +=
        term.weight * energies.cwiseQuotient(unit);
  }
  return sum;
}

}  // namespace oepdh::detail
