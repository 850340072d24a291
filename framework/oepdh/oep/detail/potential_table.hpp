#pragma once

#include "oepdh/oep/charge_potentials.hpp"
#include "oepdh/scf/detail/folding.hpp"
#include "oepdh/support/blas.hpp"

namespace oepdh::detail {

/// The fit_potentials() on the reference grid, kept for as many of this rank's original blocks as
/// memory allows. Rounding them to single precision is a fixed error, far under that of the grid.
class PotentialTable {
 public:
  PotentialTable(const System& system, const Interaction& interaction);

  /// On a block, with one charge a column. What is not kept as it is goes into `scratch`.
  const RoughMatrix& on(const GridBlock& block, BlockOrigin origin, RoughMatrix& scratch) const;

 private:
  const ChargePotentials* potentials_;
  std::vector<Planes> parities_;  // Of each charge.
  std::vector<RoughMatrix> kept_;
};

/// Made once for each system and interaction.
const PotentialTable& potential_table(const System& system, const Interaction& interaction);

}  // namespace oepdh::detail
