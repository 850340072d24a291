#include "oepdh/reference/slater.hpp"

#include <memory>

#include "oepdh/grid/basis_values.hpp"
#include "oepdh/grid/quadrature.hpp"
#include "oepdh/oep/density_fit.hpp"
#include "oepdh/reference/detail/orbital_shares.hpp"
#include "oepdh/scf/memory.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh {
namespace {

/// The charges' potentials on as many blocks of the grid as memory allows.
std::vector<Matrix> tabulate_potentials(const Context& context, const Interaction& interaction,
                                        const ChargePotentials& potentials) {
  const System& system = context.system();
  const Grid& grid = system.grid(GridUse::reference);
  // The shares leave room for a table of each kind of interaction.
  const bool full = interaction.range == Range::full;
  double spare = (full ? 0.6 : 0.15) * spare_memory(system);
  const Index functions = potentials.size();
  std::vector<Matrix> table;
  for (const GridBlock& block : grid) {
    spare -= static_cast<double>(sizeof(double) * functions * block.points.rows());
    if (spare < 0) break;
    table.emplace_back();
  }
  parallel_for(std::ssize(table),
               [&](Index block, int /*thread*/) { table[block] = potentials(grid[block].points); });
  return table;
}

/// From the orbitals and the pair potentials v_ij on points, with one point a row.
Vector slater_values(Matrix occupied, const Matrix& pair_potentials) {
  const Matrix orbitals = detail::orbital_shares(std::move(occupied));
  Vector values = Vector::Zero(orbitals.rows());
  Vector row(orbitals.rows());
  for (Index i = 0, pair = 0; i < orbitals.cols(); ++i, ++pair) {
    row.setZero();
    for (Index j = 0; j < i; ++j, ++pair)
      row += orbitals.col(j).cwiseProduct(pair_potentials.col(pair));
    values -= orbitals.col(i).cwiseProduct(2 * row +
                                           orbitals.col(i).cwiseProduct(pair_potentials.col(pair)));
  }
  return values;
}

}  // namespace

LocalPotential Slater::potential(const Context& context, int channel,
                                 const Interaction& interaction) {
  const Phase phase("reference potential");
  const System& system = context.system();
  const Matrix occupied = context.orbitals(channel).weighted_occupied();
  if (occupied.cols() == 0) return zero_potential(system.basis().size());
  const ChargePotentials& potentials = fit_potentials(system, interaction);
  const std::vector<Matrix>& table = system.cached("slater " + interaction.label(), [&] {
    return tabulate_potentials(context, interaction, potentials);
  });
  const auto pairs = std::make_shared<const Matrix>(fit_occupied_pairs(context, channel));

  const Grid& grid = system.grid(GridUse::reference);
  const auto on_block = [&](Index index, const Matrix& basis_values) {
    const GridBlock& block = grid[index];
    return slater_values(product(basis_values, occupied(block.functions, Eigen::all)),
                         index < std::ssize(table) ? product_nt(table[index], *pairs)
                                                   : product_nt(potentials(block.points), *pairs));
  };
  return {integrate_potential(grid, system.basis(), on_block),
          [=, &potentials, evaluator = BasisEvaluator(system.basis())](const Points& points) {
            return slater_values(product(evaluator.values(points), occupied),
                                 product_nt(potentials(points), *pairs));
          },
          exchange_hole_charge(interaction)};
}

}  // namespace oepdh
