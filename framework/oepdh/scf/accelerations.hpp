#pragma once

namespace oepdh {

/// The ways in which a run may save work. docs/accelerations.md says what each may change.
struct Accelerations {
  bool coarse_grid = true;       ///< For guesses, early iterations and response kernels.
  bool single_precision = true;  ///< For amplitudes and reference potentials.
  bool sketch = true;            ///< A cheap approximation of a costly term, with a correction.
  bool mirror_planes = true;     ///< Half of the grid and of the factors, where symmetry allows.
  bool laplace = true;           ///< Opposite-spin second order without amplitudes.
  bool held_terms = true;        ///< In a large molecule, costly parts that have all but settled.

  /// The plain method, as with --plain.
  static constexpr Accelerations none() { return {false, false, false, false, false, false}; }
};
static_assert(sizeof(Accelerations) == 6 * sizeof(bool), "none() must turn a new switch off too");

}  // namespace oepdh
