#pragma once

#include "oepdh/correlation/detail/correlated_orbitals.hpp"
#include "oepdh/correlation/detail/doubles.hpp"

namespace oepdh::detail {

/// The second-order energy of semicanonical orbitals with its derivatives, for whole occupations.
struct SemicanonicalDoubles {
  SemicanonicalDoubles(const Context& context, const CorrelatedOrbitals& orbitals,
                       Doubles semicanonical);

  /// A_pp averaged over a level: how the energy feels the mean field's change with n_p.
  [[nodiscard]] double level_response(const Context& context, int channel, Level level) const;

  Doubles doubles;            ///< Over the semicanonical orbitals.
  SpinMatrices by_potential;  ///< G, over the Kohn–Sham orbitals.
  SpinMatrices density;       ///< P = ∂E/∂F, over basis functions.
  SpinMatrices response;      ///< A C_occupied, where A is the change of F under P.
};

}  // namespace oepdh::detail
