#include "oepdh/io/molden.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <iterator>

#include "oepdh/io/detail/wavefunction/basis_conventions.hpp"
#include "oepdh/io/detail/wavefunction/molden_sections.hpp"
#include "oepdh/io/detail/wavefunction/trexio_orbitals.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/text_file.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/units.hpp"
#include "oepdh/system/elements.hpp"

namespace oepdh {
namespace {

/// Without brackets, which readers take for a section's name.
std::string molden_title(const Molecule& molecule) {
  std::string title = detail::single_line(molecule.title);
  std::replace(title.begin(), title.end(), '[', '(');
  std::replace(title.begin(), title.end(), ']', ')');
  return "oepdh: " + title;
}

/// Viewers take the element from the third column, so an ECP's charge has sections of its own:
/// Molden's [Pseudo], and the [core] of PySCF and Molden2AIM. The potentials themselves have none.
std::string molden_atoms(const Molecule& molecule) {
  std::string text = "[Atoms] AU\n";
  std::string charges;
  std::string cores;
  for (int number = 0; const Atom& atom : molecule.atoms) {
    const std::string_view symbol = element_symbol(atom.atomic_number);
    text += fmt::format("{:2} {:4} {:3} {:20.12f}\n", symbol, ++number,
                        atom.ghost ? 0 : atom.atomic_number, fmt::join(atom.position, " "));
    if (atom.core_electrons == 0) continue;
    charges += fmt::format("{:2} {:4} {:3}\n", symbol, number, atom.nuclear_charge());
    cores += fmt::format("{} : {}\n", number, atom.core_electrons);
  }
  return cores.empty() ? text : text + "[Pseudo]\n" + charges + "[core]\n" + cores;
}

std::string molden_shells(const BasisSet& basis) {
  std::string text = "[GTO]\n";
  for (int atom = -1; const Shell& shell : basis.shells) {
    if (shell.atom != atom) text += fmt::format("{}{} 0\n", atom < 0 ? "" : "\n", shell.atom + 1);
    atom = shell.atom;
    text += fmt::format(" {} {} 1.00\n", "spdfg"[shell.l], shell.exponents.size());
    // Readers do not all normalise a contraction, so its coefficients are scaled here.
    const std::vector<double> radial = shell.radial_coefficients();
    for (std::size_t k = 0; k < radial.size(); ++k) {
      text += fmt::format("{:24.15e} {:24.15e}\n", shell.exponents[k],
                          radial[k] / detail::primitive_factor(shell, k));
    }
  }
  return text + "\n[5D]\n[7F]\n[9G]\n";
}

}  // namespace

std::optional<std::string> molden_obstacle(const BasisSet& basis) {
  const auto beyond_g = [](const Shell& shell) { return shell.l > 4; };
  if (std::none_of(basis.shells.begin(), basis.shells.end(), beyond_g)) return std::nullopt;
  return "the Molden format ends at g functions, but the basis " + detail::in_quotes(basis.name) +
         " has h functions; a checkpoint can hold these orbitals";
}

std::string format_molden(const Molecule& molecule, const BasisSet& basis,
                          const Wavefunction& wavefunction) {
  if (const auto obstacle = molden_obstacle(basis)) throw InputError(*obstacle);
  std::string text = "[Molden Format]\n[Title]\n" + molden_title(molecule) + "\n" +
                     molden_atoms(molecule) + molden_shells(basis) + "[MO]\n";
  const auto out = std::back_inserter(text);
  const auto order = detail::function_order(basis, detail::FunctionOrder::molden);
  for (std::size_t spin = 0; spin < wavefunction.size(); ++spin) {
    const Orbitals& orbitals = wavefunction[spin];
    for (Index p = 0; p < orbitals.size(); ++p) {
      fmt::format_to(out, " Sym= A\n Ene= {:.10f}\n Spin= {}\n Occup= {:.10f}\n",
                     orbitals.energies(p), spin == 0 ? "Alpha" : "Beta",
                     spin_degeneracy(wavefunction) * orbitals.occupations(p));
      for (std::size_t k = 0; k < order.size(); ++k) {
        fmt::format_to(out, "{:5} {:22.14e}\n", k + 1, orbitals.coefficients(order[k], p));
      }
    }
  }
  return text;
}

std::string format_molden_modes(const Molecule& molecule, const Vibrations& vibrations) {
  std::string text = "[FREQ]\n";
  for (const double frequency : vibrations.frequencies)
    text += fmt::format("{:12.4f}\n", frequency * wavenumbers_per_hartree);
  text += "[FR-COORD]\n";
  for (const Atom& atom : molecule.atoms) {
    text += fmt::format("{:2} {:16.10f}\n", element_symbol(atom.atomic_number),
                        fmt::join(atom.position, " "));
  }
  text += "[FR-NORM-COORD]\n";
  for (Index mode = 0; mode < vibrations.modes.cols(); ++mode) {
    text += fmt::format("vibration {}\n", mode + 1);
    for (Index k = 0; k < vibrations.modes.rows(); ++k)
      text += fmt::format("{:13.8f}{}", vibrations.modes(k, mode), k % 3 == 2 ? "\n" : " ");
  }
  return text;
}

MoldenDensity parse_molden(std::string_view text, std::string_view name) {
  return detail::molden_density(detail::parse_molden_sections(text, name), "");
}

MoldenDensity load_density(const std::string& path, const std::string& ecp) {
  const std::string name = detail::source_name(path);
  if (detail::is_trexio(path)) return detail::foreign_density(detail::trexio_orbitals(path), ecp);
  const std::string text = detail::read_text(path);
  return detail::molden_density(detail::parse_molden_sections(text, name), ecp);
}

MoldenDensity load_molden(const std::string& path) {
  return parse_molden(detail::read_text(path), detail::source_name(path));
}

}  // namespace oepdh
