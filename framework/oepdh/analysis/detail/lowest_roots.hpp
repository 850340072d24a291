#pragma once

#include <optional>

#include "oepdh/analysis/excitations.hpp"

namespace oepdh::detail {

/// Solutions of the response equations, with one in each column.
struct Roots {
  Vector energies;
  Matrix amplitudes;   ///< Of length 1.
  Matrix for_dipoles;  ///< √ω (X + Y)
  Matrix span;         ///< Vectors from which the same search would end at once.
};

/// Nothing if the ground state is unstable. Throws ConvergenceError.
std::optional<Roots> lowest_roots(const Context& context, const AdiabaticKernel& kernel,
                                  Index count, const ExcitationOptions& options);

}  // namespace oepdh::detail
