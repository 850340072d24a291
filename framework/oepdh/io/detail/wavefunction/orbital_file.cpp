#include "oepdh/io/orbital_file.hpp"

#include <algorithm>
#include <filesystem>
#include <numeric>

#include "oepdh/analysis/detail/target_density.hpp"
#include "oepdh/analysis/inversion.hpp"
#include "oepdh/integrals/one_electron.hpp"
#include "oepdh/io/detail/wavefunction/same_atoms.hpp"
#include "oepdh/io/detail/wavefunction/trexio_orbitals.hpp"
#include "oepdh/io/molden.hpp"
#include "oepdh/support/detail/data_folders.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/text_file.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh {
namespace {

// What the digits of a file may leave: in a position, in bohr, and in a norm or an occupation.
constexpr double rounding_of_positions = 2e-4;
constexpr double rounding_of_orbitals = 2e-5;

void require_same_molecule(const Molecule& file, const Molecule& asked, const std::string& path) {
  detail::require_same_atoms(file, asked, path);
  if (!std::ranges::equal(file.atoms, asked.atoms, {}, &Atom::core_electrons,
                          &Atom::core_electrons))
    throw InputError("{}: its ECPs are not those of the basis; name its own with --basis", path);
  if (file.spin_counts() == asked.spin_counts()) return;
  throw InputError(
      "{}: its orbitals hold the charge {} and the multiplicity {}, and the molecule has others; "
      "give --charge and --multiplicity",
      path, file.charge, file.multiplicity);
}

/// Takes coefficients over the file's functions to the nearest over the system's.
Matrix projection_from(const BasisSet& file, const System& system) {
  BasisSet both = system.basis();
  for (Shell shell : file.shells) {
    shell.centre = system.molecule().atoms.at(shell.atom).position;
    both.shells.push_back(std::move(shell));
  }
  const Matrix& frame = system.orthonormal_basis();
  return product(frame, product_tn(frame, overlap_matrix(both).topRightCorner(system.basis().size(),
                                                                              file.size())));
}

/// The file's own orbitals in order, if it has all of them with their energies.
std::optional<Orbitals> complete_orbitals(const Orbitals& listed, const System& system) {
  const Matrix metric = transform(system.overlap(), listed.coefficients);
  if (listed.size() != system.orthonormal_basis().cols() || !listed.energies.allFinite() ||
      listed.energies.isZero(0) || !metric.isIdentity(1e-3))
    return std::nullopt;
  const Vector filled = listed.occupations.array().round();
  std::vector<Index> order(listed.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](Index p) { return std::pair{-filled[p], listed.energies[p]}; });
  // Löwdin's orthonormalisation, by Newton's steps, takes out the rounding of the file.
  Matrix own = listed.coefficients(Eigen::indexing::all, order);
  for (int step = 0; step < 3; ++step)
    own = 1.5 * own - 0.5 * product(own, transform(system.overlap(), own));
  return Orbitals{own, listed.energies(order), filled(order)};
}

GivenOrbitals inverted(const std::string& path, const SpinMatrices& density, const System& system,
                       const std::optional<OepModel>& policies) {
  if (!policies) {
    throw InputError(
        "{} holds natural orbitals, and this program lacks the OEP policies that "
        "invert their density",
        path);
  }
  Inversion inversion = invert_density(*policies, system, density);
  inversion.warnings.push_back(fmt::format(
      "{} holds natural orbitals, so the energy is that of the Kohn-Sham orbitals of their "
      "density, which miss it by {:.1e} electrons",
      path, inversion.density_error));
  return {std::move(inversion.wavefunction), true, std::move(inversion.warnings)};
}

}  // namespace

void detail::require_same_atoms(const Molecule& file, const Molecule& asked,
                                const std::string& path) {
  const auto is_same = [](const Atom& a, const Atom& b) {
    return a.atomic_number == b.atomic_number && a.ghost == b.ghost &&
           distance(a.position, b.position) < rounding_of_positions;
  };
  if (std::ranges::equal(file.atoms, asked.atoms, is_same)) return;
  throw InputError(
      "{}: its atoms, their order or their positions are not the molecule's. For its own, give "
      "that file to `run` as the molecule",
      path);
}

bool is_orbital_file(const std::string& path) {
  if (!detail::is_file(path) || !std::filesystem::is_regular_file(path)) return false;
  if (detail::is_trexio(path)) return true;
  try {
    return detail::lower(detail::read_text(path)).find("[gto]") != std::string::npos;
  } catch (const InputError&) {
    return false;
  }
}

GivenOrbitals load_orbitals(const std::string& path, const System& system,
                            const std::optional<OepModel>& inversion) {
  const BasisSet& basis = system.basis();
  const std::string_view prefix = "uncontracted ";
  const std::string ecp =
      basis.core_potentials.empty() || basis.name.starts_with("from ")
          ? ""
          : basis.name.substr(basis.name.starts_with(prefix) ? prefix.size() : 0);
  MoldenDensity file = load_density(path, ecp);
  require_same_molecule(file.molecule, system.molecule(), path);
  const Matrix projection = projection_from(file.basis, system);
  bool is_determinant = true;
  for (std::size_t s = 0; s < file.density.size(); ++s) {
    Orbitals& listed = file.orbitals[s];
    listed.coefficients = product(projection, listed.coefficients);
    file.density[s] = back_transform(file.density[s], projection);
    const double electrons = listed.occupations.sum();
    const double lost = std::abs(electrons - inner(file.density[s], system.overlap()));
    if (lost > rounding_of_orbitals * std::max(1.0, electrons)) {
      throw InputError(
          "{}: the basis '{}' misses {:.1e} of its electrons; name the file's basis with --basis, "
          "or let `run` take it from the file",
          path, basis.name, lost);
    }
    const Vector whole = listed.occupations.array().round();
    is_determinant = is_determinant && (listed.occupations - whole).isZero(rounding_of_orbitals);
  }
  if (!is_determinant) return inverted(path, file.density, system, inversion);
  GivenOrbitals given;
  for (const Orbitals& listed : file.orbitals) {
    std::optional<Orbitals> own = complete_orbitals(listed, system);
    if (!own) return {detail::nearest_determinant(system, file.density), false};
    given.wavefunction.push_back(std::move(*own));
  }
  return given;
}

}  // namespace oepdh
