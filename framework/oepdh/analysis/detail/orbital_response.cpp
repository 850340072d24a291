#include "oepdh/analysis/detail/orbital_response.hpp"

#include "oepdh/solver/detail/orbital_hessian.hpp"
#include "oepdh/support/detail/subspace.hpp"

namespace oepdh::detail {

SpinMatrices with_orbital_response(const Model& model, const Context& context,
                                   const SpinMatrices& by_potential) {
  SpinMatrices densities;
  SpinMatrices occupied;
  SpinMatrices levels;
  for (int s = 0; s < context.channel_count(); ++s) {
    const Orbitals& orbitals = context.orbitals(s);
    densities.push_back(back_transform(by_potential[s], orbitals.coefficients));
    occupied.emplace_back(orbitals.occupied());
    levels.emplace_back(orbitals.energies.asDiagonal());
  }
  SpinMatrices source = context.mean_field_response(densities, occupied);
  for (int s = 0; s < context.channel_count(); ++s) {
    source[s] = -product_tn(context.orbitals(s).virtuals(), source[s]);
  }
  OrbitalHessian hessian(model, context, levels);
  const double tolerance = context.system().settings().accuracy == Accuracy::tight ? 1e-8 : 1e-7;
  const SpinMatrices rotations = hessian.unpack(solve_symmetric(
      hessian.as_operator(Rotations::own_spin, GridUse::fine), hessian.pack(source), tolerance));
  for (int s = 0; s < context.channel_count(); ++s) {
    const Matrix half =
        product_nt(product(context.orbitals(s).virtuals(), rotations[s]), occupied[s]);
    densities[s] += half + half.transpose();
  }
  return densities;
}

}  // namespace oepdh::detail
