#include "oepdh/io/detail/wavefunction/trexio_orbitals.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "oepdh/grid/detail/harmonic_polynomials.hpp"
#include "oepdh/io/detail/basis/basis_formats.hpp"
#include "oepdh/io/detail/geometry/geometry_formats.hpp"
#include "oepdh/io/detail/wavefunction/basis_conventions.hpp"
#include "oepdh/io/detail/wavefunction/orthonormality.hpp"
#include "oepdh/io/detail/wavefunction/trexio_file.hpp"
#include "oepdh/support/detail/data_folders.hpp"
#include "oepdh/support/detail/strings.hpp"

namespace oepdh::detail {
namespace {

template <class Items>
auto& indexed(Items& items, std::int32_t index, const Line& file) {
  if (index < 0 || index >= std::ssize(items))
    file.fail("an index is out of range: the file is damaged");
  return items[index];
}

void add_trexio_atoms(const TrexioContent& stored, ForeignOrbitals& read) {
  for (std::size_t a = 0; a < stored.nucleus_charge.size(); ++a) {
    Atom& atom =
        read.molecule.atoms.emplace_back(atom_from_label(read.last, stored.nucleus_label[a]));
    const int charge = whole_number(stored.nucleus_charge[a]).value_or(-1);
    if (atom.atomic_number == 0 || charge < 0 || charge > atom.atomic_number)
      read.last.fail("atom {} is no element, or has a charge that it cannot have", a + 1);
    std::copy_n(&stored.nucleus_coord[3 * a], 3, atom.position.begin());
    atom.ghost = atom.ghost || charge == 0;
    atom.core_electrons = atom.ghost ? 0 : atom.atomic_number - charge;
    if (std::ranges::count(stored.ecp_nucleus_index, static_cast<int>(a)) == 0) continue;
    atom.core_electrons = stored.ecp_z_core[a];
    CorePotential potential{atom.core_electrons,
                            stored.ecp_max_ang_mom_plus_1[a],
                            {},
                            static_cast<int>(a),
                            atom.position};
    for (std::size_t k = 0; k < stored.ecp_power.size(); ++k) {
      if (stored.ecp_nucleus_index[k] != potential.atom) continue;
      potential.terms.push_back({stored.ecp_ang_mom[k], stored.ecp_power[k] + 2,
                                 stored.ecp_exponent[k], stored.ecp_coefficient[k]});
    }
    if (const auto fault = core_potential_fault(potential, atom.atomic_number))
      read.last.fail(*fault);
    read.core_potentials.push_back(std::move(potential));
  }
  finish_frame(read.molecule, LengthUnit::bohr, read.last);
}

void add_trexio_basis(const TrexioContent& stored, ForeignOrbitals& read) {
  ForeignBasis shells;
  for (std::size_t s = 0; s < stored.basis_shell_ang_mom.size(); ++s) {
    const int l = stored.basis_shell_ang_mom[s];
    if (l < 0 || l > max_angular_momentum)
      read.last.fail("a shell is past the limit of l = {}", max_angular_momentum);
    const int atom = stored.basis_nucleus_index[s];
    const Shell radial{l, {}, {}, atom, indexed(read.molecule.atoms, atom, read.last).position};
    const Matrix spherical = shell_in_monomials(l)(
        Eigen::indexing::all, function_order({"", {radial}}, FunctionOrder::trexio));
    shells.push_back({radial, stored.basis_shell_factor[s] *
                                  (stored.ao_cartesian ? Matrix(Matrix::Identity(spherical.rows(),
                                                                                 spherical.rows()))
                                                       : spherical)});
  }
  for (std::size_t k = 0; k < stored.basis_exponent.size(); ++k) {
    Shell& radial = indexed(shells, stored.basis_shell_index[k], read.last).radial;
    if (stored.basis_coefficient[k] == 0) continue;
    radial.exponents.push_back(stored.basis_exponent[k]);
    radial.coefficients.push_back(stored.basis_coefficient[k] * stored.basis_prim_factor[k]);
  }
  for (std::size_t function = 0; function < stored.ao_shell.size();) {
    const std::int32_t number = stored.ao_shell[function];
    ForeignShell& shell = read.basis.emplace_back(indexed(shells, number, read.last));
    ElementBasis checked;
    if (const auto fault = add_shells(
            {{shell.radial.l}, shell.radial.exponents, {shell.radial.coefficients}}, checked))
      read.last.fail(*fault);
    for (Index m = 0; m < shell.polynomials.cols(); ++m, ++function) {
      if (function == stored.ao_shell.size() || stored.ao_shell[function] != number)
        read.last.fail("a shell's functions must all be there, one after another");
      shell.polynomials.col(m) *= stored.ao_normalization[function];
    }
  }
}

/// Without stated ones, the lowest orbitals hold the electrons.
Vector trexio_occupations(const TrexioContent& stored, const std::vector<Index>& own, int spin,
                          bool two_sets) {
  Vector occupations(own.size());
  for (Index p = 0; p < occupations.size(); ++p) {
    const int up = p < stored.electron_up_num ? 1 : 0;
    const int down = p < stored.electron_dn_num ? 1 : 0;
    occupations[p] = !stored.mo_occupation.empty() ? stored.mo_occupation[own[p]]
                     : !two_sets                   ? up + down
                     : spin == 0                   ? up
                                                   : down;
  }
  return occupations;
}

}  // namespace

bool is_trexio(const std::string& path) {
  if (is_file(path + "/nucleus.txt")) return true;
  std::string start(4, '\0');
  return std::filesystem::is_regular_file(path) && std::ifstream(path).read(start.data(), 4) &&
         start == "\x89HDF";
}

ForeignOrbitals trexio_orbitals(const std::string& path) {
  const TrexioContent stored = read_any_trexio(path);
  ForeignOrbitals read{{}, {}, {}, {}, {}, {{}, path}};
  add_trexio_atoms(stored, read);
  add_trexio_basis(stored, read);
  const auto all = Matrix::Map(stored.mo_coefficient.data(), std::ssize(stored.ao_shell),
                               std::ssize(stored.mo_coefficient) / std::ssize(stored.ao_shell));
  std::array<std::vector<Index>, 2> by_spin;
  for (Index p = 0; p < all.cols(); ++p)
    by_spin.at(!stored.mo_spin.empty() && stored.mo_spin[p] != 0 ? 1 : 0).push_back(p);
  const bool two_sets = !by_spin[1].empty();
  const Matrix overlap = foreign_overlap(read.basis);
  read.coefficients.resize(all.rows(), all.cols());
  double electrons = 0;
  for (int spin = 0; spin < (two_sets ? 2 : 1); ++spin) {
    const Matrix own = all(Eigen::indexing::all, by_spin.at(spin));
    if (const OverlapDefect defect = overlap_defect(own, overlap); defect.size > 1e-4) {
      read.last.fail("the orbitals are not orthonormal: <{}|{}> is off by {:.2g}", defect.first + 1,
                     defect.second + 1, defect.size);
    }
    read.coefficients.middleCols(spin * std::ssize(by_spin[0]), own.cols()) = own;
    electrons +=
        read.occupations.emplace_back(trexio_occupations(stored, by_spin.at(spin), spin, two_sets))
            .sum();
  }
  if (!(std::abs(electrons - stored.electron_up_num - stored.electron_dn_num) < 0.01))
    read.last.fail("the orbitals hold {:.3f} electrons, which is not the file's own count",
                   electrons);
  return read;
}

}  // namespace oepdh::detail
