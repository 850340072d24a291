#pragma once

#include "oepdh/scf/system.hpp"

// Integrals between the products of a system's basis functions and the functions P of another set.
// They are not cached.
namespace oepdh {

/// (P|μν)
SymmetricStack three_centre_repulsion(const System& system, const BasisSet& set,
                                      const Interaction& interaction = {});

/// ∫ P μ ν
SymmetricStack three_centre_overlap(const System& system, const BasisSet& set);

/// The same for the P of system.team().share(set.size()).
SymmetricStack own_three_centre_overlap(const System& system, const BasisSet& set);

/// (P|Q)
Matrix two_centre_repulsion(const BasisSet& set, const Interaction& interaction = {});

}  // namespace oepdh
