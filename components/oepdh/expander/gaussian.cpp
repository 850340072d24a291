#include "oepdh/expander/gaussian.hpp"

#include "oepdh/grid/basis_values.hpp"
#include "oepdh/integrals/one_electron.hpp"
#include "oepdh/io/basis_library.hpp"
#include "oepdh/scf/three_centre.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh {

const PotentialBasis& GaussianExpander::expand(const System& system) const {
  return system.cached((uncontract ? "uncontracted gaussian " : "gaussian ") + basis, [&] {
    BasisSet set = basis.empty() ? system.basis() : load_auxiliary_basis(basis, system.molecule());
    if (uncontract) set = uncontracted(set);
    const Matrix combinations = orthonormalise(overlap_matrix(set), 1e-10);
    return PotentialBasis{three_centre_overlap(system, set), combinations,
                          transform(2 * kinetic_matrix(set), combinations),
                          [evaluator = BasisEvaluator(set)](const Points& points) {
                            return evaluator.values(points);
                          }};
  });
}

}  // namespace oepdh
