#pragma once

#include "oepdh/terms/orbital_energy.hpp"

namespace oepdh::detail {

/// What integrate_response() needs beside the transitions.
struct ResponseShare {
  Team team;  ///< Each rank has a share of the virtual orbitals, and of the rows below.
  Interaction interaction{};
  /// B^P_pq, in a row for each orbital p whose self-energy is wanted, and each correlated q.
  Matrix factors{};
  Vector spacings{};     ///< ε_q − ε_p
  Vector occupations{};  ///< n_q
};

/// One channel's correlated orbitals as an OrbitalEnergyFunction sees them, and the way back to the
/// context's arrays, which ranks share by P.
class ActiveSpin {
 public:
  /// If `shared`, each rank takes some of the virtual orbitals, and else all.
  ActiveSpin(const Context& context, int channel, Index frozen, const Interaction& interaction,
             bool shared);

  /// Moves degenerate levels apart, as little as it can, so that G's quotients have their limits.
  void split_levels();
  /// Raises a partly filled orbital by this much where it stands among the virtual ones.
  void set_own_gap(double gap);

  [[nodiscard]] SpinTransitions transitions() const {
    return {is_copied_ ? copy_ : *own_, occupied_, virtuals_};
  }
  [[nodiscard]] Index frozen() const { return frozen_; }
  /// Of all orbitals.
  [[nodiscard]] const Vector& levels() const { return levels_; }

  /// Over all orbitals.
  [[nodiscard]] Vector by_levels(const SpinDerivatives& derivatives) const;
  /// Laid out as Context::own_occupied_virtual.
  [[nodiscard]] Matrix by_own_factors(Matrix by_factors) const;

 private:
  void take_levels();
  [[nodiscard]] RowSets rows_of_ranks() const;

  const Team* team_;
  const Matrix* own_;
  Index occupied_count_;
  Index virtual_count_;
  Index first_virtual_;
  Index frozen_;
  bool shared_;
  bool is_copied_;
  Team::Share taken_;  // Of the virtual orbitals.
  Vector levels_;
  Vector occupied_;
  Vector virtuals_;
  Matrix copy_;
};

}  // namespace oepdh::detail
