#include "oepdh/reference/fermi_amaldi.hpp"

#include "oepdh/oep/density_fit.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh {

LocalPotential FermiAmaldi::potential(const Context& context, int /*channel*/,
                                      const Interaction& interaction) {
  const System& system = context.system();
  const Wavefunction& spins = context.wavefunction();
  const double share = -1 / (spins.front().occupations.sum() + spins.back().occupations.sum());
  const Matrix fit = share * fit_density(system, total_density(context.wavefunction()));
  return {share * context.coulomb(interaction),
          [=, &system](const Points& points) {
            return Vector(product_nt(fit_potentials(system, interaction)(points), fit));
          },
          exchange_hole_charge(interaction)};
}

SpinMatrices FermiAmaldi::differentiate(const Context& context, int /*channel*/,
                                        const Interaction& interaction, const Matrix& density,
                                        const IntegralDerivatives* integrals) {
  const System& system = context.system();
  const Matrix share = -density / system.molecule().electron_count();
  if (integrals) integrals->add_coulomb(share, total_density(context.wavefunction()), interaction);
  const Matrix response = 2 * spin_degeneracy(context.wavefunction()) *
                          coulomb_matrix(system.repulsion(interaction), share);
  SpinMatrices derivatives;
  for (const Orbitals& own : context.wavefunction())
    derivatives.push_back(product(response, own.occupied()));
  return derivatives;
}

}  // namespace oepdh
