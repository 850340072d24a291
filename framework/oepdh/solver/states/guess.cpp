#include "oepdh/solver/states/guess.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "oepdh/grid/libxc.hpp"
#include "oepdh/scf/detail/atomic_guess.hpp"
#include "oepdh/solver/detail/assembler.hpp"
#include "oepdh/solver/states/stability.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/numerics.hpp"
#include "oepdh/system/configuration.hpp"

namespace oepdh::detail {
namespace {

Model gga_for_guess() {
  Model model;
  for (const char* name : {"gga_x_b88", "gga_c_lyp"}) {
    model.terms.emplace_back().semilocal = libxc_functional(name);
  }
  return model;
}

/// Lifts degeneracies by a trace, so that an open shell starts along the axes. There the grid's
/// own symmetry holds it, and it does not drift through the almost flat rotations.
void prefer_axes(Matrix& matrix, const BasisSet& basis) {
  Index function = 0;
  for (const Shell& shell : basis.shells) {
    for (int m = 0; m < shell.size(); ++m, ++function)
      matrix(function, function) += numerics.guess.axis_preference * m;
  }
}

/// Electrons of each l for α and β. Spins flip in the open shells, from the highest l, until the
/// multiplicity is the molecule's; nothing if that cannot reach it.
std::optional<std::array<Configuration, 2>> atomic_spins(const Molecule& molecule) {
  const std::optional<int> atom = lone_atom(molecule);
  if (!atom || molecule.atoms.size() > 1) return std::nullopt;
  auto ground = ground_configuration(molecule.atoms[*atom].atomic_number, molecule.charge);
  if (!ground) return std::nullopt;
  ground = without_core(*ground, molecule.atoms[*atom].core_electrons);
  const auto [alpha, beta] = molecule.spin_counts();
  int flips = (ground->multiplicity() - 1 - (alpha - beta)) / 2;
  if (flips < 0) return std::nullopt;
  std::array<Configuration, 2> spins;
  for (int l = 3; l >= 0; --l) {
    const int flipped = std::min(flips, ground->unpaired(l) / 2);
    flips -= flipped;
    spins[1].electrons[l] = (ground->electrons[l] - ground->unpaired(l)) / 2 + flipped;
    spins[0].electrons[l] = ground->electrons[l] - spins[1].electrons[l];
  }
  return flips == 0 ? std::optional(spins) : std::nullopt;
}

/// Whether one of `count` electrons of one spin in a shell takes the function m. In a d shell two
/// take the e functions and three the t₂ functions: these determinants are pure F terms.
bool takes_function(int count, int l, int m) {
  if (l != 2) return m + l < count;
  constexpr std::array place{2, 3, 0, 4, 1};  // Of m = −2 … 2, in the order e, t₂.
  return count <= 2 ? place[m + l] < count : place[m + l] >= 5 - count;
}

/// Falls back on the lowest orbitals where the basis lacks a shell of the configuration.
Filling by_configuration(const System& system, const std::array<Configuration, 2>& spins) {
  return [&system, spins](int channel, const Matrix& coefficients) {
    Vector occupations(coefficients.cols());
    for (Index p = 0;
         const auto [atom, l, m, below] : label_orbitals(system.basis(), coefficients)) {
      const int left = l > 3 ? 0 : spins[channel].electrons[l] - below * (2 * l + 1);
      occupations[p++] = takes_function(left, l, m) ? 1 : 0;
    }
    const Vector lowest = aufbau(system.molecule())(channel, coefficients);
    return occupations.sum() == lowest.sum() ? occupations : lowest;
  };
}

/// +1 or −1 for each atom: the way that its unpaired electrons point, so that together they come
/// near the molecule's spin. The atoms with the most choose first.
std::vector<int> spin_directions(const Molecule& molecule) {
  const auto unpaired = [&](std::size_t atom) {
    const Atom& own = molecule.atoms[atom];
    return neutral_configuration(own.ghost ? 0 : own.atomic_number).multiplicity() - 1;
  };
  std::vector<std::size_t> order(molecule.atoms.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater{}, unpaired);
  const auto [alpha, beta] = molecule.spin_counts();
  std::vector<int> directions(order.size());
  int missing = alpha - beta;
  for (const std::size_t atom : order) {
    directions[atom] = missing >= 0 ? 1 : -1;
    missing -= directions[atom] * unpaired(atom);
  }
  return directions;
}

/// The atomic densities of α and β, with each atom's open shells at their highest spin.
Wavefunction polarised_atoms(const System& system) {
  Wavefunction spins(2, atomic_densities(system));
  const std::vector<int> directions = spin_directions(system.molecule());
  const Vector fillings = transform(system.overlap(), spins[0].coefficients).diagonal();
  for (Index p = 0;
       const OrbitalLabel& label : label_orbitals(system.basis(), spins[0].coefficients)) {
    const double n = fillings[p];
    const double excess = directions[label.atom] * std::min(n, 1 - n);
    spins[0].coefficients.col(p) *= std::sqrt(std::max(0.0, 1 + excess / n));
    spins[1].coefficients.col(p++) *= std::sqrt(std::max(0.0, 1 - excess / n));
  }
  return spins;
}

}  // namespace

Wavefunction guess_from_polarised_atoms(const Model& model, const System& system) {
  Assembler assembler(model, system, GridUse::coarse);
  const Matrix& x = system.orthonormal_basis();
  Wavefunction wavefunction;
  for (int s = 0; Matrix matrix : assembler(polarised_atoms(system), HUGE_VAL).matrices) {
    prefer_axes(matrix, system.basis());
    wavefunction.push_back(
        filled_orbitals(diagonalise(transform(matrix, x)), x, aufbau(system.molecule()), s++));
  }
  return wavefunction;
}

bool has_bare_d_shell(const Molecule& molecule) {
  const auto is_real = [](const Atom& atom) { return !atom.ghost; };
  return std::ranges::count_if(molecule.atoms, is_real) <= 3 &&
         std::ranges::any_of(molecule.atoms, [&](const Atom& atom) {
           return is_real(atom) && neutral_configuration(atom.atomic_number).unpaired(2) > 0;
         });
}

std::vector<Wavefunction> other_fillings(const Wavefunction& wavefunction) {
  constexpr Index shell_size = 5;
  const bool alike = spins_are_alike(wavefunction);
  std::vector<Wavefunction> fillings;
  for (std::size_t s = 0; s < (alike ? 1 : wavefunction.size()); ++s) {
    const Orbitals& orbitals = wavefunction[s];
    const Index lumo = orbitals.occupied_count();
    for (Level level = orbitals.homo();
         lumo < orbitals.size() && level.count > 0 && level.first + level.count > lumo - shell_size;
         level = orbitals.level_below(level.first)) {
      Wavefunction& other = fillings.emplace_back(wavefunction);
      other[s].coefficients.col(level.first).swap(other[s].coefficients.col(lumo));
      if (alike) other.back() = other.front();
    }
  }
  return fillings;
}

void turn_level_to_axes(Orbitals& orbitals, Level level, const BasisSet& basis) {
  if (level.count < 2) return;
  Matrix preference = Matrix::Zero(basis.size(), basis.size());
  prefer_axes(preference, basis);
  auto members = orbitals.coefficients.middleCols(level.first, level.count);
  members = product(members, diagonalise(transform(preference, members)).vectors);
}

const GgaGuess& gga_guess(const System& system, int channels) {
  return system.cached(cache_key<GgaGuess>(channels), [&] {
    const Model gga = gga_for_guess();
    Assembler assembler(gga, system, GridUse::coarse);
    const LoopSettings settings{.tolerance = numerics.guess.tolerance,
                                .filling = aufbau(system.molecule()),
                                .max_iterations = numerics.guess.most_gga_iterations};
    LoopResult result =
        iterate(system, guess_from_atoms(gga, system, channels), std::ref(assembler), settings);
    // Between distant fragments the levels can trade places without any mixing to show it.
    const bool apart = std::ranges::max(distant_groups(system.molecule())) > 0;
    const double doubt = apart ? 2 * result.last.residual : 0;
    return GgaGuess{std::move(result.wavefunction),
                    result.outcome == Outcome::converged &&
                        result.last.gap > std::max(numerics.guess.clear_gga_gap, doubt)};
  });
}

}  // namespace oepdh::detail

namespace oepdh {

Wavefunction guess_from_atoms(const Model& model, const System& system, int channels) {
  using namespace detail;
  Assembler assembler(model, system, GridUse::coarse);
  Matrix matrix = assembler({atomic_densities(system)}, HUGE_VAL).matrices[0];
  const Matrix& x = system.orthonormal_basis();
  const auto spins = atomic_spins(system.molecule());
  const Filling filling = spins ? by_configuration(system, *spins) : aufbau(system.molecule());
  const auto fill = [&] {
    const Spectrum levels = diagonalise(transform(matrix, x));
    Wavefunction wavefunction;
    for (int s = 0; s < channels; ++s)
      wavefunction.push_back(filled_orbitals(levels, x, filling, s));
    return wavefunction;
  };
  if (!spins) {
    Wavefunction wavefunction = fill();
    if (smallest_gap(wavefunction) > numerics.guess.degeneracy) return wavefunction;
  }
  prefer_axes(matrix, system.basis());
  return fill();
}

}  // namespace oepdh
