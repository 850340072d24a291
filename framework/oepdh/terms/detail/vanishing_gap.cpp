#include "oepdh/terms/detail/vanishing_gap.hpp"

#include <algorithm>
#include <cmath>

#include "oepdh/scf/detail/loop.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/numerics.hpp"
#include "oepdh/terms/correlated_orbitals.hpp"

namespace oepdh::detail {

// Second order goes as a + c η in the gap η, and RPA as a + b √η + c η. Three gaps give a.
OrbitalEnergy at_vanishing_gap(const std::function<OrbitalEnergy(double gap)>& with_gap,
                               const std::string& label, const Context& context) {
  // It must be small beside that transition's coupling, which goes as n (1 − n).
  double gap = numerics.fractions.own_gap;
  for (const Orbitals& own : context.wavefunction()) {
    const double n = own.has_fraction() ? own.occupations[own.occupied_count() - 1] : 0.5;
    gap = std::min(gap, 4 * n * (1 - n) * numerics.fractions.own_gap);
  }
  OrbitalEnergy near = with_gap(gap);
  const OrbitalEnergy middle = with_gap(4 * gap);
  const OrbitalEnergy far = with_gap(16 * gap);
  // The ratio of these changes is ½ for a root, and 1 for a logarithm.
  const double growth =
      std::abs(near.energy - middle.energy) - 0.75 * std::abs(middle.energy - far.energy);
  if (context.system().agreed(growth) > numerics.fractions.least_divergence)
    refuse_divergence_at_fractions("the term '" + label + "'");
  const auto extrapolate = [](auto& own, const auto& second, const auto& third) {
    own = (8 * own - 6 * second + third) / 3;
  };
  extrapolate(near.energy, middle.energy, far.energy);
  for (std::size_t s = 0; s < near.derivatives.size(); ++s) {
    const auto extrapolate_member = [&](auto member) {
      extrapolate(near.derivatives[s].*member, middle.derivatives[s].*member,
                  far.derivatives[s].*member);
    };
    extrapolate_member(&SpinDerivatives::by_factors);
    extrapolate_member(&SpinDerivatives::by_occupied_energies);
    extrapolate_member(&SpinDerivatives::by_virtual_energies);
  }
  return near;
}

void require_fraction_in_gap(const Orbitals& orbitals, const std::string& label) {
  const double gap = smallest_gap({orbitals});
  if (gap > 0) return;
  throw ConvergenceError(
      ConvergenceError::Cause::unstable, 0,
      fmt::format("instability: the partly filled orbital has passed another by {:.1e} Eh, as it "
                  "may in a degenerate level, and '{}' has no energy for a negative gap. Take the "
                  "levels of a functional with more exact exchange",
                  -gap, label));
}

}  // namespace oepdh::detail
