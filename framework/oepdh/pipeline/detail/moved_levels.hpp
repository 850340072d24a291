#pragma once

#include "oepdh/scf/context.hpp"

namespace oepdh::detail {

/// potential_derivative_of_own_factors, of derivatives that were taken at these `levels` in place
/// of the context's.
Matrix potential_derivative_at(const Vector& levels, const Context& context, int channel,
                               const Matrix& by_factors, const Vector& by_levels,
                               const Interaction& interaction,
                               Arithmetic arithmetic = Arithmetic::full);

}  // namespace oepdh::detail
