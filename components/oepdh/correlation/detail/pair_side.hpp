#pragma once

#include <vector>

#include "oepdh/correlation/detail/second_order.hpp"
#include "oepdh/scf/context.hpp"

namespace oepdh::detail {

/// Past this many rows (ai) in a batch, a thread's products gain nothing more.
inline constexpr Index ample_batch_rows = 1200;

/// Two occupied or two virtual orbitals of almost one energy, or one orbital twice.
struct ClosePair {
  Index first;
  Index second;
  double sum = 0;  ///< This rank's part of Σ T̃ T over the other three indices.
};

/// One spin channel as one electron of the excited pairs, with the sums that its G needs.
struct PairSide {
  PairSide(const Context& context, int channel, const SecondOrder& variant, bool derivative);

  /// The occupied orbitals whose amplitudes a rank makes, in two halves.
  struct Segment {
    Index first;
    Index middle;
    Index end;
  };

  [[nodiscard]] Index active_pairs() const { return (occupied.size() - frozen) * virtuals.size(); }

  const System& system;
  const Matrix& factors;  ///< B^P_ai, for this rank's P.
  Index factor_count;     ///< Of all ranks.
  Vector occupied;        ///< Energies.
  Vector virtuals;
  Index frozen;
  bool with_derivative;
  bool rough;
  std::vector<Segment> segments;    ///< By rank.
  std::vector<Index> batch_bounds;  ///< Within those halves. Close pairs stay together.
  Matrix gamma;                     ///< Γ^P_ai = Σ_jb T̃_iajb B^P_bj, laid out as `factors`.
  std::vector<ClosePair> close_occupied;
  std::vector<ClosePair> close_virtual;
};

Index widest_batch(const std::vector<Index>& bounds);

}  // namespace oepdh::detail
