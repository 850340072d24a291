#pragma once

#include "oepdh/support/matrix.hpp"

namespace oepdh::detail {

/// Orthonormal columns that span the mass-weighted displacements, less translations and, if
/// `rotates_freely`, rotations. Rows are x, y and z of each atom in turn. A molecule counts as
/// linear if its atoms' root-mean-square distance from an axis is under `straightness`, in bohr.
Matrix internal_motions(const Matrix& positions, const Vector& masses, bool rotates_freely,
                        double straightness);

}  // namespace oepdh::detail
