#include "oepdh/scf/three_centre.hpp"

#include "oepdh/integrals/detail/three_centre.hpp"
#include "oepdh/scf/detail/stored_integrals.hpp"

namespace oepdh {

SymmetricStack three_centre_repulsion(const System& system, const BasisSet& set,
                                      const Interaction& interaction) {
  return detail::three_centre_integrals(detail::shell_pairs(system), set, {interaction});
}

SymmetricStack three_centre_overlap(const System& system, const BasisSet& set) {
  return detail::three_centre_integrals(detail::shell_pairs(system), set, {.contact = true});
}

SymmetricStack own_three_centre_overlap(const System& system, const BasisSet& set) {
  return detail::three_centre_integrals(detail::shell_pairs(system), set, {.contact = true},
                                        system.team());
}

Matrix two_centre_repulsion(const BasisSet& set, const Interaction& interaction) {
  return detail::metric_matrix(set, interaction);
}

}  // namespace oepdh
