#pragma once

#include "oepdh/integrals/detail/two_body_gradient.hpp"

namespace oepdh::detail {

/// Adds Σ weight · ∂(J|μν)/∂R to a gradient that has one atom a row. The weights have a row for
/// each element of the pairs, and a column for each of the charges J, functions of `auxiliary`.
void add_three_centre_gradient(const ShellPairs& pairs, const BasisSet& basis,
                               const BasisSet& auxiliary, const Charges& charges, TwoBody kind,
                               const Matrix& weights, Matrix& gradient);

}  // namespace oepdh::detail
