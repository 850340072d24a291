#include "oepdh/solver/detail/one_orbital.hpp"

#include <algorithm>

#include "oepdh/oep/density_fit.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/solver/mean_field.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh::detail {

bool has_closed_form(const Model& model, const System& system, const Wavefunction& wavefunction) {
  constexpr double vanishing_energy = 1e-12;
  if (wavefunction.size() == 1 || has_fraction(wavefunction) ||
      std::ranges::count(wavefunction, 1, &Orbitals::occupied_count) == 0)
    return false;
  const Context context = context_of(model, system, with_opened_gap(wavefunction));
  return std::ranges::all_of(active_terms(model, Treatment::local), [&](const ModelTerm* term) {
    return term->is_fock_exchange ||
           (system.molecule().electron_count() == 1 &&
            std::abs(term->evaluate(context, Need::energy).energy) < vanishing_energy);
  });
}

Wavefunction with_opened_gap(Wavefunction wavefunction) {
  for (Orbitals& orbitals : wavefunction) {
    if (orbitals.occupied_count() == 1)
      orbitals.energies.tail(orbitals.virtual_count()).array() += 1;
  }
  return wavefunction;
}

LocalPotential closed_form_potential(const ModelTerm& term, const Context& context, int channel) {
  const System& system = context.system();
  if (!term.is_fock_exchange) return zero_potential(system.basis().size());
  const Matrix hole = -term.weight * context.orbitals(channel).density();
  return {system.coulomb(hole, term.interaction),
          [&system, interaction = term.interaction,
           fit = fit_density(system, hole)](const Points& points) {
            return Vector(product_nt(fit_potentials(system, interaction)(points), fit));
          },
          term.weight * exchange_hole_charge(term.interaction)};
}

}  // namespace oepdh::detail
