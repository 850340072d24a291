#pragma once

#include <algorithm>
#include "oepdh/grid/detail/atomic_grid.hpp"
#include "oepdh/scf/system.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh::detail {

using Tolerance = Numerics::Tolerance;

/// Those of the numerics that depend on the molecule, or that differences need finer.
struct Precision {
  double cholesky;
  GridSpec fine;
  Cells fine_cells = Cells::usual;
  double held_error = 0;  ///< What holding a term may move the density by; 0 forbids that.

  [[nodiscard]] Cells cells(GridUse use) const {
    return use == GridUse::fine ? fine_cells : Cells::usual;
  }
};

inline const Precision& precision_of(const System& system) {
  return system.cached(cache_key<Precision>(), [&] {
    const Accuracy accuracy = system.settings().accuracy;
    Precision precision{numerics.integrals.cholesky[accuracy], numerics.grids.fine[accuracy]};
    if (std::ranges::max(system.molecule().atoms, {}, &Atom::atomic_number).atomic_number > 18)
      precision.cholesky *= numerics.integrals.cholesky_factor_past_argon;
    const Index size = system.basis().size() * system.molecule().spin_counts()[0];
    if (system.settings().accelerations.held_terms && size >= numerics.holding.least_size)
      precision.held_error = numerics.holding.error[accuracy];
    return precision;
  });
}

/// For what only guides the solver, or is wanted to a few digits.
inline Arithmetic rough_arithmetic(const System& system) {
  return system.settings().accelerations.single_precision ? Arithmetic::single : Arithmetic::full;
}

/// Has a system that works alone keep this one instead, before anything has asked for it.
inline void set_precision(const System& system, const Precision& precision) {
  system.cached(cache_key<Precision>(), [&] { return precision; });
}

inline double integral_screening(const System& system) {
  return numerics.integrals.screening[system.settings().accuracy];
}

}  // namespace oepdh::detail
