#include "oepdh/io/checkpoint.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>

#include "oepdh/io/detail/geometry/geometry_formats.hpp"
#include "oepdh/io/detail/wavefunction/basis_conventions.hpp"
#include "oepdh/io/detail/wavefunction/orthonormality.hpp"
#include "oepdh/io/detail/wavefunction/trexio_file.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/system/elements.hpp"

namespace oepdh {
namespace {

using detail::TrexioContent;

constexpr int checkpoint_version = 1;

std::string molecule_description(const Molecule& molecule) {
  std::vector<Atom> atoms = molecule.atoms;
  std::erase_if(atoms, std::mem_fn(&Atom::ghost));
  const auto [alpha, beta] = molecule.spin_counts();
  return fmt::format("{} ({}, charge {}, multiplicity {})", detail::in_quotes(molecule.title),
                     detail::alphabetical_formula(atoms), molecule.charge, alpha - beta + 1);
}

/// What TREXIO has no place for goes into the metadata's description, as lines `key=value`.
std::string checkpoint_notes(const System& system, const Checkpoint& checkpoint) {
  return fmt::format(
      "oepdh_checkpoint={}\nmolecule={}\nbasis={}\nrecipe={}\niteration={}\nconverged={}",
      checkpoint_version, molecule_description(system.molecule()),
      detail::shortened(system.basis().name, 500), detail::shortened(checkpoint.recipe, 500),
      checkpoint.iteration, checkpoint.converged);
}

std::map<std::string, std::string> read_checkpoint_notes(const std::string& path) {
  const std::string description = detail::read_trexio_description(path);
  std::map<std::string, std::string> notes;
  for (const std::string_view line : detail::split(description, "\n")) {
    const auto equals = line.find('=');
    notes.emplace(line.substr(0, equals), detail::single_line(line.substr(equals + 1)));
  }
  const auto version = detail::parse_integer(notes["oepdh_checkpoint"]);
  if (!version)
    throw InputError(detail::in_quotes(path) +
                     " is another program's TREXIO file; name another checkpoint");
  if (*version > checkpoint_version) {
    throw InputError("the checkpoint {} has version {}, but this oepdh reads up to version {}",
                     detail::in_quotes(path), *version, checkpoint_version);
  }
  return notes;
}

void add_core_potentials(const System& system, TrexioContent& content) {
  content.ecp_z_core.assign(system.molecule().atoms.size(), 0);
  content.ecp_max_ang_mom_plus_1 = content.ecp_z_core;
  for (const CorePotential& potential : system.basis().core_potentials) {
    content.ecp_z_core[potential.atom] = potential.core_electrons;
    content.ecp_max_ang_mom_plus_1[potential.atom] = potential.local_l;
    for (const auto [l, power, exponent, coefficient] : potential.terms) {
      content.ecp_nucleus_index.push_back(potential.atom);
      content.ecp_ang_mom.push_back(l);
      content.ecp_power.push_back(power - 2);  // TREXIO's is the power of r itself.
      content.ecp_exponent.push_back(exponent);
      content.ecp_coefficient.push_back(coefficient);
    }
  }
}

TrexioContent trexio_system(const System& system) {
  TrexioContent content;
  for (const Atom& atom : system.molecule().atoms) {
    content.nucleus_label.emplace_back(element_symbol(atom.atomic_number));
    content.nucleus_charge.push_back(atom.nuclear_charge());
    content.nucleus_coord.insert(content.nucleus_coord.end(), atom.position.begin(),
                                 atom.position.end());
  }
  add_core_potentials(system, content);
  content.nucleus_repulsion = system.molecule().nuclear_repulsion();
  content.electron_up_num = system.molecule().spin_counts()[0];
  content.electron_dn_num = system.molecule().spin_counts()[1];
  for (int index = 0; const Shell& shell : system.basis().shells) {
    content.basis_nucleus_index.push_back(shell.atom);
    content.basis_shell_ang_mom.push_back(shell.l);
    const std::vector<double> radial = shell.radial_coefficients();
    for (std::size_t k = 0; k < radial.size(); ++k) {
      const double factor = detail::primitive_factor(shell, k);
      content.basis_shell_index.push_back(index);
      content.basis_exponent.push_back(shell.exponents[k]);
      content.basis_coefficient.push_back(radial[k] / factor);
      content.basis_prim_factor.push_back(factor);
    }
    content.ao_shell.insert(content.ao_shell.end(), shell.size(), index++);
  }
  return content;
}

bool nearly_equal(const std::vector<double>& a, const std::vector<double>& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](double x, double y) {
    return std::abs(x - y) <= 1e-9 * std::max(1.0, std::abs(x));
  });
}

void require_same_system(const TrexioContent& stored, const System& system,
                         std::map<std::string, std::string>& notes, const std::string& path) {
  const auto refuse = [&](const std::string& reason) {
    throw InputError("the checkpoint {} belongs to {}; remove it, or name another file",
                     detail::in_quotes(path), reason);
  };
  const TrexioContent ours = trexio_system(system);
  if (stored.nucleus_charge != ours.nucleus_charge ||
      stored.electron_up_num != ours.electron_up_num ||
      stored.electron_dn_num != ours.electron_dn_num) {
    if (notes["molecule"] == molecule_description(system.molecule()))
      refuse(notes["molecule"] + " with its atoms in another order, or with other ghosts or ECPs");
    refuse("another molecule: " + notes["molecule"] + ", not " +
           molecule_description(system.molecule()));
  }
  if (!nearly_equal(stored.nucleus_coord, ours.nucleus_coord))
    refuse("another geometry of " + notes["molecule"]);
  if (stored.basis_nucleus_index != ours.basis_nucleus_index ||
      stored.basis_shell_ang_mom != ours.basis_shell_ang_mom || stored.ao_shell != ours.ao_shell ||
      !nearly_equal(stored.basis_exponent, ours.basis_exponent) ||
      !nearly_equal(stored.basis_coefficient, ours.basis_coefficient)) {
    const std::string name = detail::in_quotes(notes["basis"]);
    if (name == detail::in_quotes(system.basis().name))
      refuse("another basis: " + name + " had other functions then, so its file has changed");
    refuse("another basis: " + name + ", not " + detail::in_quotes(system.basis().name));
  }
}

/// Nothing unless the orbitals are orthonormal and hold the system's electrons: HDF5 has no
/// checksums.
std::optional<Wavefunction> stored_wavefunction(const TrexioContent& stored, const System& system) {
  const auto order = detail::function_order(system.basis(), detail::FunctionOrder::trexio);
  const Index functions = std::ssize(order);
  Wavefunction wavefunction(stored.mo_spin.back() == 0 ? 1 : 2);
  const Index count = std::ssize(stored.mo_spin) / std::ssize(wavefunction);
  for (Index spin = 0; Orbitals & orbitals : wavefunction) {
    const Index first = spin * count;
    orbitals.energies = Vector::Map(&stored.mo_energy[first], count);
    orbitals.occupations =
        Vector::Map(&stored.mo_occupation[first], count) / spin_degeneracy(wavefunction);
    orbitals.coefficients.resize(functions, count);
    for (Index k = 0; k < functions * count; ++k) {
      orbitals.coefficients(order[k % functions], k / functions) =
          stored.mo_coefficient[first * functions + k];
    }
    const double excess = orbitals.occupations.sum() - system.molecule().spin_counts()[spin++];
    if (!orbitals.energies.allFinite() || !(std::abs(excess) < 1e-8) ||
        detail::overlap_defect(orbitals.coefficients, system.overlap()).size > 1e-5) {
      return std::nullopt;
    }
  }
  return wavefunction;
}

}  // namespace

void write_checkpoint(const std::string& path, const System& system, const Checkpoint& checkpoint) {
  TrexioContent content = trexio_system(system);
  content.description = checkpoint_notes(system, checkpoint);
  const auto order = detail::function_order(system.basis(), detail::FunctionOrder::trexio);
  for (int spin = 0; const Orbitals& orbitals : checkpoint.wavefunction) {
    for (Index p = 0; p < orbitals.size(); ++p) {
      for (const Index function : order)
        content.mo_coefficient.push_back(orbitals.coefficients(function, p));
      content.mo_energy.push_back(orbitals.energies(p));
      content.mo_occupation.push_back(spin_degeneracy(checkpoint.wavefunction) *
                                      orbitals.occupations(p));
      content.mo_spin.push_back(spin);
    }
    ++spin;
  }
  detail::write_trexio(path, content);
}

std::optional<Checkpoint> read_checkpoint(const std::string& path, const System& system) {
  // An empty file, such as mktemp makes, holds nothing to lose.
  std::error_code error;
  if (!std::filesystem::exists(path, error) || std::filesystem::file_size(path, error) == 0)
    return std::nullopt;
  auto notes = read_checkpoint_notes(path);
  const TrexioContent stored = detail::read_trexio(path);
  require_same_system(stored, system, notes, path);
  auto wavefunction = stored_wavefunction(stored, system);
  if (!wavefunction) {
    throw InputError("the orbitals of the checkpoint " + detail::in_quotes(path) +
                     " are damaged; remove it");
  }
  return Checkpoint{std::move(*wavefunction), notes["recipe"],
                    detail::parse_integer(notes["iteration"]).value_or(0),
                    notes["converged"] == "true"};
}

}  // namespace oepdh
