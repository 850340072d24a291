#pragma once

#include "oepdh/integrals/detail/factorisation.hpp"
#include "oepdh/integrals/detail/shell_pairs.hpp"

namespace oepdh::detail {

/// (P|Q)
Matrix metric_matrix(const BasisSet& auxiliary, const Interaction& interaction = {});

/// (P|μν) for this rank's auxiliary functions P; under TwoBody::contact, ∫ P μ ν.
SymmetricStack three_centre_integrals(const ShellPairs& pairs, const BasisSet& auxiliary,
                                      const TwoBody& kind, const Team& team = {});

/// Density fitting, without the auxiliary functions that depend on the others.
Factorisation fitted_factors(const ShellPairs& pairs, const BasisSet& auxiliary,
                             const TwoBody& kind, const Team& team = {});

}  // namespace oepdh::detail
