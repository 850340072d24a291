#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "oepdh/integrals/one_electron.hpp"
#include "oepdh/io/basis_library.hpp"
#include "oepdh/io/detail/wavefunction/foreign_orbitals.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/system/elements.hpp"

namespace oepdh::detail {
namespace {

/// Programs print occupations with as few as four decimals.
constexpr double electron_count_tolerance = 2e-3;

/// Scaled to sum to a whole number.
Vector whole_occupations(const Vector& occupations, const Line& last) {
  const double sum = occupations.sum();
  if (!(std::abs(sum - std::round(sum)) <= electron_count_tolerance) || sum < -0.5 || sum > 1e6) {
    last.fail(
        "the occupations sum to {:.5f}, which is no whole number of electrons: the "
        "file is cut short, or leaves natural orbitals out",
        sum);
  }
  return occupations * (sum > 0.5 ? std::round(sum) / sum : 0.0);
}

/// One set of orbitals for both spins is a closed shell, or a high-spin determinant.
std::vector<Vector> share_between_spins(const Vector& occupations, const Line& start) {
  const auto rounded = occupations.array().round();
  if ((occupations.array() - rounded).abs().maxCoeff() < 1e-6 && (rounded == 1).any()) {
    return {rounded.min(1.0), (rounded - 1).max(0.0)};
  }
  if (std::lround(occupations.sum()) % 2 == 0) return {occupations / 2};
  start.fail(
      "an odd number of electrons in one set of natural orbitals does not give the spin "
      "densities; write Alpha and Beta orbitals, if the file is not just cut short");
}

/// For each atom, how far the fuller spin occupies the Gaussian that is most like its 1s orbital.
Vector core_occupations(const MoldenDensity& read) {
  BasisSet probed = read.basis;
  for (int a = 0; const Atom& atom : read.molecule.atoms) {
    probed.shells.push_back(
        {0, {0.283 * std::pow(atom.atomic_number - 0.3, 2)}, {1}, a++, atom.position});
  }
  const Matrix overlaps =
      overlap_matrix(probed).topRightCorner(read.basis.size(), std::ssize(read.molecule.atoms));
  return product(read.density.front(), overlaps).cwiseProduct(overlaps).colwise().sum();
}

/// Few files mark an ECP. It shows as an empty 1s orbital, in a density short of electrons.
void supply_core_potentials(MoldenDensity& read, int electrons, const std::string& ecp,
                            std::string_view name) {
  const Vector cores = core_occupations(read);
  const int missing = read.molecule.electron_count() - electrons;
  std::vector<CorePotential>& potentials = read.basis.core_potentials;
  for (int a = 0; a < cores.size(); ++a) {
    Atom& atom = read.molecule.atoms[a];
    // A core has two electrons at least, of which an anion beyond beryllium may hide one.
    const bool is_short = atom.atomic_number > 2 && missing >= (atom.atomic_number > 4 ? 1 : 2);
    const bool lacks_core = atom.core_electrons > 0 || (is_short && cores[a] < 0.5);
    if (atom.ghost || !lacks_core || std::ranges::count(potentials, a, &CorePotential::atom) > 0)
      continue;
    const std::string which =
        fmt::format("atom {} ({})", a + 1, element_symbol(atom.atomic_number));
    if (ecp.empty()) {
      throw InputError(
          "{}: the density lacks the core electrons of {}, as with an effective core "
          "potential (ECP); name the basis set or the file that has it with --ecp",
          name, which);
    }
    CorePotential& potential =
        potentials.emplace_back(load_core_potential(ecp, atom.atomic_number));
    if (atom.core_electrons > 0 && atom.core_electrons != potential.core_electrons) {
      throw InputError("{}: {} lacks {} core electrons, but its ECP in '{}' stands for {}", name,
                       which, atom.core_electrons, ecp, potential.core_electrons);
    }
    atom.core_electrons = potential.core_electrons;
    potential.atom = a;
    potential.centre = atom.position;
  }
}

/// An ECP that replaces no electrons, as ccECP's for H, leaves no mark on a density. So each atom
/// that has its core takes such a one, where --ecp has it.
void add_coreless_potentials(const std::string& ecp, MoldenDensity& target) {
  std::vector<CorePotential>& potentials = target.basis.core_potentials;
  std::string reason = "the density has the core electrons of every atom";
  for (int a = 0; a < std::ssize(target.molecule.atoms); ++a) {
    const Atom& atom = target.molecule.atoms[a];
    if (atom.ghost || std::ranges::count(potentials, a, &CorePotential::atom) > 0) continue;
    try {
      const CorePotential own = load_core_potential(ecp, atom.atomic_number);
      if (own.core_electrons == 0)
        potentials.push_back({0, own.local_l, own.terms, a, atom.position});
    } catch (const InputError& error) {  // Most sets have an ECP for some elements only.
      reason =
          fmt::format("the density has the core electrons of every atom, and {}", error.what());
    }
  }
  if (potentials.empty()) target.basis.warnings.push_back("--ecp is not used, for " + reason);
}

}  // namespace

MoldenDensity foreign_density(ForeignOrbitals file, const std::string& ecp) {
  const std::string_view name = file.last.file;
  const bool two_sets = file.occupations.size() == 2;
  for (Vector& own : file.occupations) own = whole_occupations(own, file.last);
  const std::vector<Vector> occupations =
      two_sets ? file.occupations : share_between_spins(file.occupations[0], file.last);
  const std::array electrons{static_cast<int>(std::lround(occupations.front().sum())),
                             static_cast<int>(std::lround(occupations.back().sum()))};
  MoldenDensity read{std::move(file.molecule), to_spherical(file.basis, file.coefficients), {}};
  read.basis.name = fmt::format("from {}", name);
  read.basis.core_potentials = std::move(file.core_potentials);
  for (std::size_t spin = 0; spin < occupations.size(); ++spin) {
    const Matrix own = file.coefficients.middleCols(
        two_sets && spin == 1 ? occupations[0].size() : 0, occupations[spin].size());
    read.density.push_back(product_nt(own * occupations[spin].asDiagonal(), own));
    const Vector energies = file.energies.empty() ? Vector::Constant(own.cols(), NAN)
                                                  : file.energies[two_sets ? spin : 0];
    read.orbitals.push_back({own, energies, occupations[spin]});
  }
  SpinMatrices& density = read.density;
  if (electrons[1] > electrons[0]) {
    std::swap(density[0], density[1]);
    std::swap(read.orbitals[0], read.orbitals[1]);
  }
  if (two_sets && electrons[0] == electrons[1] && (density[0] - density[1]).isZero(1e-9))
    density.pop_back();
  read.orbitals.resize(density.size());

  supply_core_potentials(read, electrons[0] + electrons[1], ecp, name);
  if (!ecp.empty()) add_coreless_potentials(ecp, read);
  Molecule& molecule = read.molecule;
  molecule.charge = molecule.electron_count() - electrons[0] - electrons[1];
  molecule.multiplicity = 1 + std::abs(electrons[0] - electrons[1]);
  molecule.title = std::filesystem::path(name).stem();
  try {
    validate(molecule);
  } catch (const InputError& error) {
    throw InputError("{}: {}", name, error.what());
  }
  return read;
}

}  // namespace oepdh::detail
