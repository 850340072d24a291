#include "oepdh/analysis/other_density.hpp"

#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/solver/linearised.hpp"
#include "oepdh/solver/mean_field.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh {

double energy_on_other_density(const Model& model, const System& system, const Solution& solution,
                               Wavefunction other) {
  other.resize(std::max(other.size(), solution.wavefunction.size()), Orbitals(other.front()));
  const Context context = context_of(linearised(model, solution), system, other);
  for (std::size_t s = 0; s < other.size(); ++s) {
    const Orbitals& own = s == 0 ? solution.wavefunction.front() : solution.wavefunction.back();
    semicanonicalise(other[s], detail::uses(model, Treatment::local) || model.given_orbitals
                                   ? back_transform(own.energies.asDiagonal().toDenseMatrix(),
                                                    product(system.overlap(), own.coefficients))
                                   : context.mean_field()[s]);
  }
  Model fixed = model;
  fixed.given_orbitals = [&](const System& /*same*/) { return GivenOrbitals{other}; };
  return solve(fixed, system, {.unrestricted = other.size() == 2}).energy.total;
}

}  // namespace oepdh
