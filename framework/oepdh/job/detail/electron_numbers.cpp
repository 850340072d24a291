#include "oepdh/job/detail/electron_numbers.hpp"

#include <algorithm>
#include <cmath>

#include "oepdh/support/errors.hpp"
#include "oepdh/system/configuration.hpp"

namespace oepdh::detail {
namespace {

std::optional<int> ground_multiplicity(const Molecule& molecule, int charge) {
  const std::optional<int> atom = lone_atom(molecule);
  const auto ground =
      atom ? ground_configuration(molecule.atoms[*atom].atomic_number, charge) : std::nullopt;
  return ground ? std::optional(ground->multiplicity()) : std::nullopt;
}

}  // namespace

int core_electrons_of(const BasisSet& basis) {
  int sum = 0;
  for (const CorePotential& potential : basis.core_potentials) sum += potential.core_electrons;
  return sum;
}

void set_nearest_state(Molecule& molecule, const Electrons& electrons, int in_cores) {
  const int neutral = molecule.electron_count() - in_cores;
  const double total = electrons[0] + electrons[1];
  if (total == 0) throw InputError("--electrons 0,0 leaves nothing to solve");
  // A half goes towards the neutral molecule.
  const double nudge = total > neutral ? -1e-9 : 1e-9;
  const auto [fewer, more] =
      std::minmax({std::lround(electrons[0] + nudge), std::lround(electrons[1] + nudge)});
  const long alpha = std::max(1L, more);
  molecule.charge = neutral - static_cast<int>(alpha + fewer);
  molecule.multiplicity = static_cast<int>(alpha - fewer) + 1;
}

Electrons electrons_at_charge(Molecule molecule, double charge, int in_cores) {
  if (molecule.multiplicity == 0)
    molecule.multiplicity = ground_multiplicity(molecule, molecule.charge).value_or(0);
  validate(molecule);
  const int neutral = molecule.charge + molecule.electron_count() - in_cores;
  if (charge > neutral || charge < -neutral - 2)
    throw InputError("the charge {} is impossible: the neutral molecule has {} electrons", charge,
                     neutral);
  const auto [alpha, beta] = molecule.spin_counts();
  Electrons electrons{alpha - 0.5 * in_cores, beta - 0.5 * in_cores};
  const int direction = charge > molecule.charge ? 1 : -1;
  for (int from = molecule.charge; direction * (charge - from) > 0; from += direction) {
    const auto multiplicity = static_cast<int>(electrons[0] - electrons[1]) + 1;
    const bool spin_rises =
        multiplicity == 1 || ground_multiplicity(molecule, from + direction) == multiplicity + 1;
    const bool is_beta = direction > 0 ? spin_rises && electrons[1] > 0 : !spin_rises;
    electrons[is_beta ? 1 : 0] -= direction * std::min(1.0, direction * (charge - from));
  }
  // So that 5 − 0.7 is 4.3.
  for (double& count : electrons) count = std::round(count * 1e12) / 1e12;
  return electrons;
}

}  // namespace oepdh::detail
