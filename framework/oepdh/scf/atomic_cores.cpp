#include "oepdh/scf/atomic_cores.hpp"

#include "oepdh/scf/detail/atomic_guess.hpp"
#include "oepdh/system/configuration.hpp"

namespace oepdh {

const Matrix& atomic_cores(const System& system, bool active_outer_core) {
  return system.cached(cache_key<struct AtomicCores>(active_outer_core), [&]() -> Matrix {
    const Matrix orbitals = detail::atomic_densities(system).coefficients;
    const std::vector<detail::OrbitalLabel> labels =
        detail::label_orbitals(system.basis(), orbitals);
    std::vector<Index> columns;
    for (Index p = 0; p < orbitals.cols(); ++p) {
      const auto [atom, l, m, shells_below] = labels[p];
      const Atom& own = system.molecule().atoms[atom];
      const Configuration core = without_core(
          core_configuration(own.atomic_number, active_outer_core), own.core_electrons);
      if (shells_below < core.electrons.at(l) / (4 * l + 2)) columns.push_back(p);
    }
    return orbitals(Eigen::indexing::all, columns);
  });
}

}  // namespace oepdh
