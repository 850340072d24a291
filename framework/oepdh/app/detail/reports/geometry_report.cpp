#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numbers>

#include "oepdh/app/detail/report.hpp"
#include "oepdh/support/units.hpp"
#include "oepdh/system/elements.hpp"

namespace oepdh::detail {
namespace {

std::string atom_table(const std::string& title, const std::vector<AtomRecord>& atoms,
                       const Matrix& rows) {
  std::string text = fmt::format("\n{:<32}{:>6}{:>16}{:>16}\n", title, "x", "y", "z");
  for (Index a = 0; a < rows.rows(); ++a) {
    text += fmt::format("  {:<4}{:<16}", a + 1, atoms.at(a).symbol);
    for (const double x : rows.row(a)) text += fmt::format("{:16.8f}", std::abs(x) < 5e-9 ? 0 : x);
    text += '\n';
  }
  return text;
}

std::string vibration_section(const VibrationsRecord& vibrations) {
  std::string text = fmt::format("\nHarmonic frequencies (cm-1), for the masses {:.5g}\n",
                                 fmt::join(vibrations.masses, " "));
  for (Index mode = 0; const double frequency : vibrations.frequencies) {
    text +=
        fmt::format("  {:4}{:12.1f}{}", mode + 1, std::abs(frequency), frequency < 0 ? "i" : "");
    if (vibrations.intensities)
      text +=
          fmt::format("{:{}.1f} km/mol", (*vibrations.intensities)[mode], frequency < 0 ? 11 : 12);
    text += '\n';
    ++mode;
  }
  const double energy = vibrations.zero_point_energy;
  return text + fmt::format("  zero-point energy  {:.6f} Eh, {:.3f} kcal/mol\n", energy,
                            energy * kcal_mol_per_hartree);
}

std::string thermochemistry_section(const Thermochemistry& gas) {
  return fmt::format(
      "\nIdeal gas at {:g} K and {:g} atm, with the symmetry number {}\n"
      "  {:<30}{:16.6f} Eh\n  {:<30}{:16.3f} cal/(mol K)\n  {:<30}{:16.6f} Eh\n  {:<30}{:16.6f} "
      "Eh\n",
      gas.temperature, gas.pressure, gas.symmetry_number, "enthalpy", gas.enthalpy, "entropy",
      1000 * kcal_mol_per_hartree * gas.entropy, "Gibbs energy", gas.gibbs,
      "Gibbs energy, quasi-harmonic", gas.gibbs_quasi_harmonic);
}

std::string atom_label(const std::vector<AtomRecord>& atoms, Index a) {
  return fmt::format("{}{}", atoms.at(a).symbol, a + 1);
}

/// Atoms are bonded within 1.25 times the sum of their covalent radii.
std::string bond_section(const std::vector<AtomRecord>& atoms) {
  const auto length = [&](Index a, Index b) {
    return distance(atoms[a].position, atoms[b].position);
  };
  const auto radius = [&](Index a) {
    return covalent_radius(find_element(atoms[a].symbol).value());
  };
  const auto are_bonded = [&](Index a, Index b) {
    return a != b && length(a, b) < 1.25 * (radius(a) + radius(b));
  };
  std::string bonds;
  std::string angles;
  for (Index centre = 0; centre < std::ssize(atoms); ++centre) {
    for (Index a = 0; a < std::ssize(atoms); ++a) {
      if (!are_bonded(centre, a)) continue;
      const std::string pair = atom_label(atoms, a) + "-" + atom_label(atoms, centre);
      if (a < centre)
        bonds += fmt::format("  {:<16}{:10.4f}\n", pair, length(a, centre) * angstrom_per_bohr);
      for (Index b = a + 1; b < std::ssize(atoms); ++b) {
        if (!are_bonded(centre, b)) continue;
        const double cosine = (std::pow(length(a, centre), 2) + std::pow(length(b, centre), 2) -
                               std::pow(length(a, b), 2)) /
                              (2 * length(a, centre) * length(b, centre));
        angles += fmt::format("  {:<16}{:10.2f}\n", pair + "-" + atom_label(atoms, b),
                              std::acos(std::clamp(cosine, -1.0, 1.0)) * 180 / std::numbers::pi);
      }
    }
  }
  return (bonds.empty() ? "" : "\nBonds (angstrom)\n" + bonds) +
         (angles.empty() ? "" : "Angles (degrees)\n" + angles);
}

std::string population_section(const std::vector<AtomRecord>& atoms, const Populations& found,
                               const std::string& density) {
  constexpr double least_order = 0.1;
  const bool has_spin = !found.mulliken_spin.isZero(5e-5);
  std::string text =
      fmt::format("\nCharges{} of the {} density\n{:>20}{:>10}{:>10}\n",
                  has_spin ? ", and then spins," : "", density, "Mulliken", "Loewdin", "Hirshfeld");
  std::string orders;
  for (Index a = 0; a < std::ssize(atoms); ++a) {
    text += fmt::format("  {:<8}{:10.4f}{:10.4f}{:10.4f}", atom_label(atoms, a), found.mulliken[a],
                        found.loewdin[a], found.hirshfeld[a]);
    if (has_spin)
      text += fmt::format("{:14.4f}{:10.4f}{:10.4f}", found.mulliken_spin[a], found.loewdin_spin[a],
                          found.hirshfeld_spin[a]);
    text += '\n';
    for (Index b = 0; b < a; ++b) {
      if (found.mayer(a, b) > least_order)
        orders += fmt::format("  {:<12}{:6.3f}\n",
                              atom_label(atoms, b) + "-" + atom_label(atoms, a), found.mayer(a, b));
    }
  }
  return orders.empty() ? text : text + "Mayer bond orders\n" + orders;
}

}  // namespace

std::string format_geometry_report(const ResultRecord& result) {
  const std::vector<AtomRecord>& atoms = result.system.value().molecule.atoms;
  std::string text;
  if (result.populations)
    text += population_section(atoms, *result.populations, result.solution.density_kind.value());
  if (result.optimization) {
    Matrix positions(atoms.size(), 3);
    for (Index a = 0; const AtomRecord& atom : atoms)
      positions.row(a++) = angstrom_per_bohr * Eigen::RowVector3d(atom.position.data());
    text +=
        atom_table(fmt::format("Geometry after {} steps (angstrom)", result.optimization->steps),
                   atoms, positions) +
        bond_section(atoms);
    for (const auto& [label, value] : result.optimization->frozen.value_or(OrderedMap<double>{}))
      text += fmt::format("Frozen: {} = {:.4f}\n", label, value);
    if (result.optimization->saddle && result.optimization->converged) {
      text += result.optimization->frozen
                  ? "A saddle point of the free motions alone: for a transition state, go on from "
                    "here without --freeze.\n"
                  : "A transition state: its Hessian has one negative curvature.\n";
    }
  }
  if (result.gradient)
    text += atom_table("Gradient, " + result.gradient_kind.value() + " (Eh/bohr)", atoms,
                       *result.gradient);
  if (result.vibrations) text += vibration_section(*result.vibrations);
  return result.thermochemistry ? text + thermochemistry_section(*result.thermochemistry) : text;
}

}  // namespace oepdh::detail
