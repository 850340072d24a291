#include "oepdh/solver/acceleration/grid_correction.hpp"

#include <algorithm>

#include "oepdh/scf/detail/stepper.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh::detail {

GridCorrection::Outcome GridCorrection::apply(const Model& model, const Context& context,
                                              double allowed) {
  if (renewals_ == numerics.accelerations.most_grid_renewals) return {};
  const double error = renewals_ == 0 ? HUGE_VAL
                                      : numerics.accelerations.steepest_grid_correction * size_ *
                                            mark_.distance_to(context);
  if (error > allowed) {
    const SpinMatrices before = difference_.matrices;
    renew(model, context);
    SpinMatrices jumps = difference_.matrices;
    for (std::size_t s = 0; s < before.size(); ++s) jumps[s] -= before[s];
    return {.jumps = std::move(jumps)};
  }
  approximate(model, context);
  return {.error = error};
}

void GridCorrection::approximate(const Model& model, const Context& context) const {
  SemilocalIntegral sum = semilocal_integral(model, context, GridUse::coarse);
  for (std::size_t t = 0; t < sum.energies.size(); ++t) sum.energies[t] += difference_.energies[t];
  for (int s = 0; s < context.channel_count(); ++s) {
    sum.matrices[s] += difference_.matrices[s];
    sum.energies[0] +=
        spin_degeneracy(context.wavefunction()) *
        inner(difference_.matrices[s], context.orbitals(s).density() - densities_[s]);
  }
  set_semilocal_integral(context, GridUse::fine, std::move(sum));
}

void GridCorrection::renew(const Model& model, const Context& context) {
  ++renewals_;
  const SemilocalIntegral& coarse = semilocal_integral(model, context, GridUse::coarse);
  difference_ = semilocal_integral(model, context, GridUse::fine);
  for (std::size_t t = 0; t < coarse.energies.size(); ++t)
    difference_.energies[t] -= coarse.energies[t];
  densities_.clear();
  size_ = 0;
  for (int s = 0; s < context.channel_count(); ++s) {
    const Orbitals& orbitals = context.orbitals(s);
    difference_.matrices[s] -= coarse.matrices[s];
    densities_.push_back(orbitals.density());
    if (orbitals.occupied_count() == 0) continue;
    const Matrix softened = orbitals.coefficients * softness(orbitals).asDiagonal();
    size_ = std::max(size_, transform(difference_.matrices[s], softened).cwiseAbs().maxCoeff());
  }
  size_ = context.system().agreed(size_);
  mark_ = DensityMark(context);
}

}  // namespace oepdh::detail
