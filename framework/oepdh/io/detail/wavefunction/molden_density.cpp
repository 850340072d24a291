#include <algorithm>

#include "oepdh/io/detail/wavefunction/molden_sections.hpp"

namespace oepdh::detail {
namespace {

using MoldenOrbitals = std::vector<MoldenOrbital>;

/// Where all other orbitals list every function, the last must too.
void require_whole_last_orbital(const MoldenSections& file) {
  const MoldenOrbitals& last_spin = file.orbitals[file.orbitals[1].empty() ? 0 : 1];
  const MoldenOrbital& last = last_spin.back();
  const Index functions = file.highest_function;
  for (const MoldenOrbitals& spin : file.orbitals) {
    for (const MoldenOrbital& orbital : spin) {
      if (&orbital != &last && std::ssize(orbital.coefficients) < functions) return;
    }
  }
  const Index count = std::ssize(last.coefficients);
  if (count < functions && last.coefficients.back().first == count - 1 &&
      &last != file.orbitals[0].data()) {
    last.start.fail("this orbital has {} of {} coefficients: the file is cut short", count,
                    functions);
  }
}

/// Relaxed natural orbitals may lie a little outside 0 … `most`.
Vector stated_occupations(const MoldenOrbitals& orbitals, double most) {
  Vector occupations(orbitals.size());
  for (Index p = 0; p < occupations.size(); ++p) {
    occupations(p) = orbitals[p].occupation;
    if (occupations(p) >= -0.1 && occupations(p) <= most + 0.1) continue;
    orbitals[p].start.fail("this orbital's occupation {:g} is outside 0 to {:g}", occupations(p),
                           most);
  }
  return occupations;
}

/// A file that ends between two orbitals looks like a cation's. Tell them apart where one can.
void require_last_orbitals(const MoldenSections& file, const Molecule& molecule) {
  const std::array<int, 2> electrons = molecule.spin_counts();
  const auto& [alpha, beta] = file.orbitals;
  const MoldenOrbitals& last_spin = beta.empty() ? alpha : beta;
  const auto functions = static_cast<std::size_t>(file.basis.size());
  const Line& last = last_spin.back().start;
  if (!beta.empty() && alpha.size() >= functions && beta.size() < alpha.size() &&
      alpha.back().occupation < 0.5) {
    last.fail("this is the last of {} Beta orbitals, against {} Alpha: the file is cut short",
              beta.size(), alpha.size());
  }
  if (molecule.charge <= 0) return;
  if (last_spin.size() < functions && last_spin.back().occupation > 0.5) {
    last.fail(
        "the file ends at an occupied orbital, {} electrons short of neutral: it is cut short; "
        "for a cation, write the virtual orbitals too",
        molecule.charge);
  }
  if (beta.empty() && electrons[1] == 0 && electrons[0] > 1) {
    last.fail(
        "no Beta orbitals follow, which leaves the charge {}: the file is cut short; "
        "for such an ion, write both spins",
        molecule.charge);
  }
}

}  // namespace

MoldenDensity molden_density(const MoldenSections& file, const std::string& ecp) {
  require_whole_last_orbital(file);
  const auto& [alpha, beta] = file.orbitals;
  ForeignOrbitals orbitals = in_own_convention(file);
  orbitals.occupations = {stated_occupations(alpha, beta.empty() ? 2 : 1)};
  if (!beta.empty()) orbitals.occupations.push_back(stated_occupations(beta, 1));
  for (std::size_t spin = 0; spin < orbitals.occupations.size(); ++spin) {
    std::ranges::transform(file.orbitals[spin],
                           orbitals.energies.emplace_back(file.orbitals[spin].size()).begin(),
                           &MoldenOrbital::energy);
  }
  orbitals.last = (beta.empty() ? alpha : beta).back().start;
  MoldenDensity read = foreign_density(std::move(orbitals), ecp);
  require_last_orbitals(file, read.molecule);
  return read;
}

}  // namespace oepdh::detail
