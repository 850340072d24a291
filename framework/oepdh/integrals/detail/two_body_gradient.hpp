#pragma once

#include "oepdh/integrals/detail/factorisation.hpp"
#include "oepdh/integrals/detail/shell_pairs.hpp"

// Each adds Σ weight · ∂(integral)/∂R to a gradient that has one atom a row. The weights of
// four-centre integrals have a row for each element of the pairs and a column for each charge.
namespace oepdh::detail {

using Charges = std::vector<SymmetricStack::Element>;

/// Of (J|K), where the charges are functions of `auxiliary`.
void add_two_centre_gradient(const BasisSet& auxiliary, const Charges& charges, TwoBody kind,
                             const Matrix& weights, Matrix& gradient);

/// Of (J|μν) and (J|K), where the charges are products of basis functions.
void add_four_centre_gradient(const ShellPairs& pairs, const BasisSet& basis,
                              const Charges& charges, TwoBody kind, Matrix weights,
                              const Matrix& metric_weights, Matrix& gradient);

}  // namespace oepdh::detail
