#include <fmt/format.h>

#include "oepdh/app/detail/report.hpp"
#include "oepdh/support/units.hpp"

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
  for (int mode = 0; const double frequency : vibrations.frequencies)
    text +=
        fmt::format("  {:4}{:12.1f}{}\n", ++mode, std::abs(frequency), frequency < 0 ? "i" : "");
  const double energy = vibrations.zero_point_energy;
  return text + fmt::format("  zero-point energy  {:.6f} Eh, {:.3f} kcal/mol\n", energy,
                            energy * kcal_mol_per_hartree);
}

}  // namespace

std::string format_geometry_report(const ResultRecord& result) {
  const std::vector<AtomRecord>& atoms = result.system.value().molecule.atoms;
  std::string text;
  if (result.optimization) {
    Matrix positions(atoms.size(), 3);
    for (Index a = 0; const AtomRecord& atom : atoms)
      positions.row(a++) = angstrom_per_bohr * Eigen::RowVector3d(atom.position.data());
    text +=
        atom_table(fmt::format("Geometry after {} steps (angstrom)", result.optimization->steps),
                   atoms, positions);
  }
  if (result.gradient)
    text += atom_table("Gradient, " + result.gradient_kind.value() + " (Eh/bohr)", atoms,
                       *result.gradient);
  return result.vibrations ? text + vibration_section(*result.vibrations) : text;
}

}  // namespace oepdh::detail
