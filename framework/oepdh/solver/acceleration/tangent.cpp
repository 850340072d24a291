#include "oepdh/solver/acceleration/tangent.hpp"

#include <utility>

#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh::detail {
namespace {

// Σ V_μν D_μν + Σ G_pq F_pq, where F is diagonal over the orbitals.
double linear_energy(const Contribution& term, const Context& context) {
  double energy = 0;
  for (std::size_t s = 0; const Orbitals& orbitals : context.wavefunction()) {
    if (!term.by_density.empty()) energy += inner(term.by_density[s], orbitals.density());
    if (!term.by_potential.empty())
      energy += term.by_potential[s].diagonal().dot(orbitals.energies);
    ++s;
  }
  return spin_degeneracy(context.wavefunction()) * energy;
}

}  // namespace

Contribution difference_of(Contribution a, const Contribution& b) {
  a.energy -= b.energy;
  add_scaled(a.by_density, -1, b.by_density);
  add_scaled(a.by_potential, -1, b.by_potential);
  return a;
}

Tangent::Tangent(Contribution evaluated, const Context& context) : constant_(std::move(evaluated)) {
  constant_.energy -= linear_energy(constant_, context);
  for (int s = 0; Matrix & g : constant_.by_potential)
    g = back_transform(g, context.orbitals(s++).coefficients);
}

Contribution Tangent::at(const Context& context) const {
  Contribution result = constant_;
  for (int s = 0; Matrix & g : result.by_potential) {
    g = symmetric_part(
        transform(g, product(context.system().overlap(), context.orbitals(s++).coefficients)));
  }
  result.energy += linear_energy(result, context);
  return result;
}

}  // namespace oepdh::detail
