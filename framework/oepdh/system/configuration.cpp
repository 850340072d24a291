#include "oepdh/system/configuration.hpp"

#include <algorithm>

// The exceptions to Madelung's rule are those of the NIST Atomic Spectra Database's ground states.
namespace oepdh {
namespace {

enum AngularMomentum { s_shell, p_shell, d_shell, f_shell };

constexpr std::array noble_gases{0, 2, 10, 18, 36, 54, 86};

bool is_among(int z, std::initializer_list<int> elements) {
  return std::ranges::find(elements, z) != elements.end();
}

Configuration madelung(int electrons) {
  Configuration result;
  for (const int l : {0, 0, 1, 0, 1, 0, 2, 1, 0, 2, 1, 0, 3, 2, 1, 0, 3, 2, 1}) {
    const int taken = std::min(electrons, 4 * l + 2);
    result.electrons[l] += taken;
    electrons -= taken;
  }
  return result;
}

void move_to_d(Configuration& configuration, AngularMomentum from) {
  --configuration.electrons[from];
  ++configuration.electrons[d_shell];
}

/// A cation loses p, then s, then d electrons of its outer shells, whatever order they filled in.
Configuration ionised(int z, int charge) {
  Configuration ion = madelung(z);
  while (charge > 0) {
    int core = 0;
    for (const int noble : noble_gases) core = noble < z ? noble : core;
    for (const int l : {p_shell, s_shell, d_shell}) {
      const int lost = std::min(charge, ion.electrons[l] - madelung(core).electrons[l]);
      ion.electrons[l] -= lost;
      charge -= lost;
    }
    z = core;
  }
  return ion;
}

}  // namespace

int Configuration::unpaired(int l) const {
  const int open = electrons.at(l) % (4 * l + 2);
  return std::min(open, 4 * l + 2 - open);
}

int Configuration::multiplicity() const {
  return 1 + unpaired(s_shell) + unpaired(p_shell) + unpaired(d_shell) + unpaired(f_shell);
}

Configuration neutral_configuration(int atomic_number) {
  Configuration atom = madelung(atomic_number);
  // Cr, Cu, Nb, Mo, Ru, Rh, Pd, Ag, Pt and Au; Pd gives up both; then La, Ce and Gd.
  if (is_among(atomic_number, {24, 29, 41, 42, 44, 45, 46, 47, 78, 79})) move_to_d(atom, s_shell);
  if (atomic_number == 46) move_to_d(atom, s_shell);
  if (is_among(atomic_number, {57, 58, 64})) move_to_d(atom, f_shell);
  return atom;
}

std::optional<Configuration> ground_configuration(int atomic_number, int charge) {
  if (charge == 0) return neutral_configuration(atomic_number);
  if (atomic_number > 54 || charge >= atomic_number) return std::nullopt;
  if (charge < 0) {
    // Ca⁻, Sc⁻, Sr⁻ and Y⁻ bind a p electron.
    if (is_among(atomic_number - charge, {21, 22, 39, 40}) || atomic_number == 46) {
      return std::nullopt;
    }
    return madelung(atomic_number - charge);
  }
  Configuration ion = ionised(atomic_number, charge);
  if (charge > 1) return ion;
  // V⁺, Cr⁺, Co⁺, Ni⁺, Cu⁺, Nb⁺, Mo⁺, Ru⁺, Rh⁺, Pd⁺ and Ag⁺ have no outer s electron; Y⁺ has two.
  if (is_among(atomic_number, {23, 24, 27, 28, 29, 41, 42, 44, 45, 46, 47})) {
    move_to_d(ion, s_shell);
  }
  return atomic_number == 39 ? madelung(38) : ion;
}

Configuration core_configuration(int atomic_number, bool active_outer_core) {
  // The two metals that follow a noble gas then count as that gas does.
  const int z = atomic_number - (active_outer_core ? 2 : 0);
  int core = 0;
  for (const int noble : noble_gases) core = noble < z ? noble : core;
  return madelung(core);
}

Configuration without_core(Configuration configuration, int core_electrons) {
  Configuration core;
  // A lanthanide's 54 may be 4f⁸ in place of 5s and 5p.
  const bool noble = core_electrons != 54 || configuration.electrons[f_shell] % 14 == 0;
  if (noble && std::ranges::count(noble_gases, core_electrons) > 0) {
    core = madelung(core_electrons);
  } else {
    for (const int l : {0, 0, 1, 0, 1, 2, 0, 1, 2, 3, 0, 1, 2, 3}) {
      const int taken = std::min(core_electrons, 4 * l + 2);
      core.electrons[l] += taken;
      core_electrons -= taken;
    }
  }
  for (int l = 0; l < 4; ++l) {
    configuration.electrons[l] = std::max(0, configuration.electrons[l] - core.electrons[l]);
  }
  return configuration;
}

std::optional<int> lone_atom(const Molecule& molecule) {
  if (std::ranges::count(molecule.atoms, false, &Atom::ghost) != 1) return std::nullopt;
  return std::ranges::find(molecule.atoms, false, &Atom::ghost) - molecule.atoms.begin();
}

}  // namespace oepdh
