#pragma once

#include "oepdh/scf/integral_derivatives.hpp"

namespace oepdh::detail {

/// Adds the derivatives of `share` times the solvation energy of `density`, and of tr(R v) with its
/// reaction field v. Without a solvent there are none.
void differentiate_solvation(const Matrix& density, double share, const Matrix& response,
                             const IntegralDerivatives& derivatives);

}  // namespace oepdh::detail
