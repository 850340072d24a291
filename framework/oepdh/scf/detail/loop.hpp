#pragma once

#include <cmath>
#include <functional>

#include "oepdh/scf/detail/filling.hpp"
#include "oepdh/scf/detail/precision.hpp"
#include "oepdh/scf/iteration.hpp"
#include "oepdh/scf/system.hpp"

namespace oepdh::detail {

/// What a set of orbitals generates.
struct KohnSham {
  SpinMatrices matrices;
  double energy = 0;
  bool provisional = false;  ///< Made with cheaper numerics, so the loop may not end on it.
  bool changed = false;      ///< By other equations than the last one.
  /// What a renewed correction added to the matrices, if any was. DIIS can then keep its whole
  /// history.
  SpinMatrices jumps{};
  double error = 0;  ///< What an acceleration may hide of the density change, which counts it.
};

/// The physics. It is told the last iteration's density change, which is infinite at first.
using KohnShamBuilder = std::function<KohnSham(const Wavefunction&, double density_change)>;

struct LoopSettings {
  Tolerance tolerance{};
  Filling filling;
  int max_iterations = 100;
  int patience = 12;  ///< Iterations without headway that count as a stall.
  /// The same while the density still changes by more than `scf.far_from_solution`, if it is less.
  int patience_when_far = 1000;
  double mixing = 1;       ///< The share of the residual that a step takes.
  double level_shift = 0;  ///< On the virtual orbitals, while they mix with the occupied ones.
  double least_gap = -HUGE_VAL;
  Index fewest_needing_gap = 1;  ///< A channel with fewer electrons may have any gap.
  /// Whether the generated matrix is an OEP, which depends on all orbitals and their energies.
  bool orbital_dependent = false;
  /// Errors under these that no longer fall end the loop as `settled`.
  Tolerance plateau{};
  std::function<void(const Iteration&, const Wavefunction&)> on_iteration{};
};

enum class Outcome { converged, settled, stalled, gap_collapsed };

struct LoopResult {
  Outcome outcome = Outcome::stalled;
  Wavefunction wavefunction;  ///< The last that the builder saw.
  Iteration last;
};

/// The smallest LUMO − HOMO over the channels that have at least so many electrons. A partly
/// filled orbital has a gap on either side.
double smallest_gap(const Wavefunction& wavefunction, Index fewest_electrons = 1);

/// The one self-consistent loop.
LoopResult iterate(const System& system, Wavefunction start, const KohnShamBuilder& build,
                   const LoopSettings& settings);

}  // namespace oepdh::detail
