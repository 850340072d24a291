#include "oepdh/job/detail/records/system_record.hpp"

#include <cmath>

#include "oepdh/system/elements.hpp"

namespace oepdh::detail {

SystemRecord system_record(const System& system, const std::optional<Electrons>& electrons) {
  const Molecule& molecule = system.molecule();
  const BasisSet& basis = system.basis();
  const Settings& settings = system.settings();
  const auto [alpha, beta] = molecule.spin_counts();
  SystemRecord record{
      {molecule.title, molecule.charge, alpha - beta + 1, alpha + beta, {}, {}},
      {basis.name, basis.size(), system.orthonormal_basis().cols(), basis.shells, {}},
      {settings.accuracy, {}, settings.memory, settings.field, {}}};
  if (settings.solvent) record.settings.solvent = *settings.solvent;
  if (electrons) {
    const auto number = [](double x) {
      x = std::round(x * 1e12) / 1e12;
      return x == std::round(x) ? Json(std::lround(x)) : Json(x);
    };
    const double total = (*electrons)[0] + (*electrons)[1];
    record.molecule.electrons_by_spin = *electrons;
    record.molecule.electrons = number(total);
    record.molecule.charge = number(molecule.charge + alpha + beta - total);
  }
  for (const Atom& atom : molecule.atoms) {
    record.molecule.atoms.push_back({std::string(element_symbol(atom.atomic_number)), atom.position,
                                     atom.ghost, atom.core_electrons});
  }
  if (!basis.core_potentials.empty()) record.basis.core_potentials = basis.core_potentials;
  if (const auto& fit = settings.fitting_basis)
    record.settings.density_fit = {fit->name, fit->size()};
  return record;
}

}  // namespace oepdh::detail
