#pragma once

#include "oepdh/pipeline/model.hpp"

namespace oepdh::detail {

/// The densities that feel a matrix made of the determinant, for each channel. Either may be empty.
struct FeelingDensities {
  SpinMatrices of_kohn_sham;   ///< h + J + the terms of Treatment::density_matrix.
  SpinMatrices of_mean_field;  ///< Context::mean_field.
};

/// sum += factor · part, where an empty list counts as 0.
void add_scaled(SpinMatrices& sum, double factor, const SpinMatrices& part);

/// Adds the slopes of those traces and, `with_energy`, of the one-electron, Hartree and semilocal
/// energies.
void differentiate_determinant(const Model& model, const Context& context, bool with_energy,
                               const FeelingDensities& densities, const IntegralSlopes& slopes);

}  // namespace oepdh::detail
