#pragma once

#include <cmath>

#include "oepdh/pipeline/lowering.hpp"

/// Small ready systems and checks for testing one component, with any test framework.
namespace oepdh::testing {

// Each is made once, with rough orbitals that needed no SCF, and the mean field of BHandHLYP.

/// Water without symmetry in 6-31G: one spin channel.
const Context& water();
/// The NH2 radical in 6-31G: two channels.
const Context& radical();
/// Neon in cc-pVDZ: degenerate occupied and virtual levels.
const Context& neon();

/// dE/dh under a seeded random perturbation h·V of the Kohn–Sham matrix.
struct Slopes {
  double analytic = 0;  ///< From the term's derivative.
  double numeric = 0;   ///< From its energy.

  /// Slopes that are both 0 prove nothing, and do not agree.
  [[nodiscard]] bool agree(double relative = 1e-6) const {
    return std::abs(numeric) > 1e-9 && std::abs(analytic - numeric) < relative * std::abs(numeric);
  }
};

Slopes finite_difference(const ModelTerm& term, const Context& context, unsigned seed = 1);

template <Term T>
Slopes finite_difference(const T& term, const Context& context = water(), unsigned seed = 1) {
  return finite_difference(lower_term(term), context, seed);
}

/// The first channel's response in the orbital basis: what a regularizer inverts.
Response response(const Context& context = water());

}  // namespace oepdh::testing
