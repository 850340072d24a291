#include "oepdh/analysis/adiabatic_connection.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "oepdh/analysis/detail/coupled_energies.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/numerics.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh {
namespace {

/// Enough for the trapezoidal rule to reach a microhartree.
constexpr Index reported_couplings = 1001;
/// In hartree: larger errors of the integral and of the integrand get a warning.
constexpr double harmless_integral_error = 1e-6;
constexpr double harmless_integrand_error = 1e-4;

/// Chebyshev's polynomials in x = 2 √α − 1, with one α a row. The root tames a term in α ln α.
struct ChebyshevTable {
  ChebyshevTable(const Vector& couplings, Index count)
      : values(couplings.size(), count), of_product(couplings.size(), count) {
    const Eigen::ArrayXd root = couplings.cwiseSqrt();
    const Eigen::ArrayXd x = 2 * root - 1;
    // T_k = U_k − x U_k−1 and T_k′ = k U_k−1
    Eigen::ArrayXd before = 0 * x;
    Eigen::ArrayXd second_kind = 1 + before;
    for (Index k = 0; k < count; ++k) {
      values.col(k) = second_kind - x * before;
      of_product.col(k) = values.col(k).array() + root * static_cast<double>(k) * before;
      before = 2 * x * second_kind - before;
      before.swap(second_kind);
    }
  }

  Matrix values;
  Matrix of_product;  ///< d(α T_k)/dα
};

}  // namespace

AdiabaticConnection adiabatic_connection(const Model& model, const System& system,
                                         const Solution& solution) {
  const Phase phase("adiabatic connection");
  const int count = numerics.coupling.nodes;
  const Eigen::ArrayXd angles =
      Eigen::ArrayXd::LinSpaced(count, 0.5, count - 0.5) * std::numbers::pi / count;
  const Vector nodes = ((1 + angles.cos()) / 2).square();
  detail::CoupledEnergies energies = detail::coupled_energies(model, system, solution, nodes);

  AdiabaticConnection result{.coupling = Vector::LinSpaced(reported_couplings, 0, 1),
                             .integrand = Vector::Zero(reported_couplings),
                             .warnings = std::move(energies.warnings)};
  const Matrix at_nodes = ChebyshevTable(nodes, count).values;
  const Matrix reported = ChebyshevTable(result.coupling, count).of_product;
  constexpr Index last_few = 4;
  double integrand_error = 0;
  for (const detail::CoupledPart& part : energies.parts) {
    Vector series = product_tn(at_nodes, part.means) * 2 / count;
    series[0] /= 2;
    result.terms.push_back({part.slot, part.label, product(reported, series), series.sum()});
    result.integrand += result.terms.back().integrand;
    result.integral += series.sum();
    integrand_error +=
        product(reported.rightCols(last_few), series.tail(last_few)).cwiseAbs().maxCoeff();
  }
  const double missed = result.integral - solution.energy.exchange - solution.energy.correlation;
  if (std::abs(missed) > harmless_integral_error || integrand_error > harmless_integrand_error) {
    result.warnings.push_back(fmt::format(
        "the adiabatic connection is rough or singular: its integrand may be off by {:.0e} Eh, and "
        "its integral misses the energy by {:.0e}",
        integrand_error, std::abs(missed)));
  }
  return result;
}

}  // namespace oepdh
