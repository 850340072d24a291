#include "oepdh/oep/density_fit.hpp"

#include "oepdh/scf/detail/precision.hpp"
#include "oepdh/scf/detail/stored_integrals.hpp"
#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh {
namespace {

/// The part of L that the fit uses. Leading Cholesky pivots are a decomposition of their own, to a
/// looser threshold.
MatrixView fit_metric(const System& system) {
  const Matrix& lower = detail::factorisation(system).lower;
  const double floor =
      std::sqrt(detail::precision_of(system.settings().accuracy).reference_cholesky);
  Index count = lower.cols();
  while (!system.settings().fitting_basis && count > 1 && lower(count - 1, count - 1) < floor)
    --count;
  return lower.topLeftCorner(count, count);
}

}  // namespace

const ChargePotentials& fit_potentials(const System& system, const Interaction& interaction) {
  return system.cached(interaction.label(), [&] {
    const auto& fitting = system.settings().fitting_basis;
    auto charges = detail::factorisation(system).charges;
    charges.resize(fit_metric(system).cols());
    return ChargePotentials(fitting ? *fitting : system.basis(), charges, interaction);
  });
}

Matrix fit_occupied_pairs(const Context& context, int channel) {
  const MatrixView lower = fit_metric(context.system());
  const Matrix square =
      product_tn(context.orbitals(channel).weighted_occupied(), context.half_transformed(channel));
  const Index count = square.rows();
  Matrix pairs(count * (count + 1) / 2, lower.cols());
  for (Index p = 0; p < pairs.cols(); ++p) {
    for (Index i = 0; i < count; ++i) {
      pairs.col(p).segment(i * (i + 1) / 2, i + 1) = square.col(i + p * count).head(i + 1);
    }
  }
  divide_by_lower(pairs, {lower});
  return pairs;
}

Matrix fit_density(const System& system, const Matrix& density) {
  const MatrixView lower = fit_metric(system);
  Matrix row = system.repulsion().contract(density).head(lower.cols()).transpose();
  divide_by_lower(row, {lower});
  return row;
}

}  // namespace oepdh
