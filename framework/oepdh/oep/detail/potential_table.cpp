#include "oepdh/oep/detail/potential_table.hpp"

#include <bit>

#include "oepdh/oep/density_fit.hpp"
#include "oepdh/scf/detail/memory.hpp"
#include "oepdh/scf/detail/stored_integrals.hpp"
#include "oepdh/support/parallel.hpp"

namespace oepdh::detail {

PotentialTable::PotentialTable(const System& system, const Interaction& interaction)
    : potentials_(&fit_potentials(system, interaction)) {
  const std::vector<Planes> odd = function_parities(
      system.settings().fitting_basis ? *system.settings().fitting_basis : system.basis());
  for (const auto [row, column] : factorisation(system).charges)
    parities_.push_back(odd[row] ^ (column < 0 ? 0 : odd[column]));

  const Grid& grid = Folding(system, Folding::all_planes).grid(GridUse::reference);
  double spare = table_memory(system, interaction);
  for (const GridBlock& block : grid) {
    spare -= static_cast<double>(sizeof(float) * potentials_->size() * block.points.rows());
    if (spare < 0) break;
    kept_.emplace_back();
  }
  parallel_for(std::ssize(kept_), [&](Index block, int /*thread*/) {
    kept_[block] = roughen((*potentials_)(grid[block].points));
  });
}

const RoughMatrix& PotentialTable::on(const GridBlock& block, BlockOrigin origin,
                                      RoughMatrix& scratch) const {
  if (origin.original >= std::ssize(kept_)) return scratch = roughen((*potentials_)(block.points));
  if (origin.image == 0) return kept_[origin.original];
  scratch = kept_[origin.original];
  for (Index k = 0; k < scratch.cols(); ++k) {
    if (std::popcount(static_cast<unsigned>(parities_[k] & origin.image)) % 2 == 1)
      scratch.col(k) *= -1;
  }
  return scratch;
}

const PotentialTable& potential_table(const System& system, const Interaction& interaction) {
  return system.cached(interaction.label(), [&] { return PotentialTable(system, interaction); });
}

}  // namespace oepdh::detail
