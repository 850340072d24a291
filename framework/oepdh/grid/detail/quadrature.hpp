#pragma once

#include "oepdh/grid/grid.hpp"
#include "oepdh/grid/semilocal.hpp"
#include "oepdh/support/blas.hpp"

namespace oepdh::detail {

using WeightedSemilocals = std::vector<std::pair<double, Semilocal>>;

struct SemilocalIntegral {
  std::vector<double> energies;  ///< Of each term, with its weight.
  SpinMatrices matrices;         ///< ∂E/∂D for each channel.
};

/// `occupied` holds each channel's orbitals times the square roots of their occupations.
SemilocalIntegral integrate_semilocal(const WeightedSemilocals& terms, const Grid& grid,
                                      const BasisSet& basis, const SpinMatrices& occupied);

/// The change of each channel's ∂E/∂D under the symmetric `changes` of the density matrices.
SpinMatrices semilocal_response(const Semilocal& functional, const Grid& grid,
                                const BasisSet& basis, const SpinMatrices& occupied,
                                const SpinMatrices& changes,
                                Arithmetic arithmetic = Arithmetic::full);

}  // namespace oepdh::detail
