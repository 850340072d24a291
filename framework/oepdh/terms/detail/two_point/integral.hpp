#pragma once

#include "oepdh/terms/two_point.hpp"

// What the solver and the analyses need of a TwoPointKernel. Its potential is the same for both
// spins, and a `change` is symmetric, and that of their total density matrix.
namespace oepdh::detail {

/// ModelTerm::two_point. Contexts keep their integrals under it.
using SharedKernel = std::shared_ptr<const TwoPointKernel>;

double two_point_energy(const SharedKernel& kernel, const Context& context);

/// V = ∂E/∂D
const Matrix& two_point_matrix(const SharedKernel& kernel, const Context& context);

/// δV
Matrix two_point_response(const TwoPointKernel& kernel, const Context& context,
                          const Matrix& change);

/// The block δV_ai of each channel, where its density matrix changes by z_ai (φ_a φ_i + φ_i φ_a).
SpinMatrices two_point_couplings(const TwoPointKernel& kernel, const Context& context,
                                 const SpinMatrices& rotations);

/// Adds the derivatives of tr(change V), or of E for an empty change.
void differentiate_two_point(const TwoPointKernel& kernel, const Context& context,
                             const Matrix& change, const IntegralDerivatives& derivatives);

/// δE/δn on any points.
Vector two_point_potential(const TwoPointKernel& kernel, const Context& context,
                           const Points& points);

}  // namespace oepdh::detail
