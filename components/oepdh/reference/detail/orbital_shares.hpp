#pragma once

#include "oepdh/support/matrix.hpp"

namespace oepdh::detail {

inline constexpr double least_shared_root = 1e-140;

/// u_i = φ_i / √n, from the occupied orbitals on points, with one point a row.
inline Matrix orbital_shares(Matrix orbitals) {
  for (Index k = 0; k < orbitals.rows(); ++k) {
    const double norm = orbitals.row(k).norm();
    if (norm > least_shared_root) {
      orbitals.row(k) /= norm;
    } else {
      // Far out, where all underflow, the highest orbital is the last one left.
      orbitals.row(k).setUnit(orbitals.cols() - 1);
    }
  }
  return orbitals;
}

}  // namespace oepdh::detail
