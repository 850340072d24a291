#include "grid_samples.hpp"

#include "oepdh/grid/basis_values.hpp"
#include "oepdh/pipeline/detail/semilocal_pass.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/numerics.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/terms/density_formula.hpp"
#include "oepdh/terms/detail/local_hybrid/block.hpp"
#include "oepdh/terms/detail/local_hybrid/pairs.hpp"

namespace oepdh::python {
namespace {

SemilocalValues nothing(const Matrix& variables, int /*order*/) {
  const Index rows = variables.rows();
  const Index count = variables.cols();
  return {Vector::Zero(count), Matrix::Zero(rows, count), Matrix::Zero(rows * rows, count)};
}

/// Puts the rows of ex under a block's others.
void add_exchange(const detail::ExchangeBlock& exchange, const GridBlock& block,
                  const Matrix& values, const SpinMatrices& changes, GridSample& part) {
  const Index spins = exchange.rows.rows();
  const Index first = part.variables.rows();
  part.variables.conservativeResize(first + spins, Eigen::NoChange);
  part.variables.bottomRows(spins) = exchange.rows;
  part.changes.conservativeResizeLike(Matrix::Zero(first + spins, part.changes.cols()));
  // δex = −Σ χ_μ δD_μν G_ν for each spin.
  for (Index s = 0; s < std::ssize(changes); ++s) {
    if (exchange.orbitals[s].cols() == 0) continue;
    const Matrix moved = product(values.topRows(block.points.rows()),
                                 changes[s](block.functions, Eigen::indexing::all));
    part.changes.row(first + s) =
        (spins == 1 ? -2 : -1) * moved.cwiseProduct(exchange.exchanged[s]).rowwise().sum();
  }
}

GridSample without_vacuum(const std::vector<GridSample>& parts, Index spins) {
  std::vector<std::pair<const GridSample*, Index>> kept;
  for (const GridSample& part : parts) {
    for (Index k = 0; k < part.weights.size(); ++k) {
      if (part.variables.col(k).head(spins).sum() >= numerics.grids.harmless_density)
        kept.emplace_back(&part, k);
    }
  }
  const Index rows = parts.at(0).variables.rows();
  GridSample all{Matrix(rows, kept.size()), Vector(kept.size()), Matrix(rows, kept.size())};
  for (Index column = 0; const auto& [part, k] : kept) {
    all.variables.col(column) = part->variables.col(k);
    all.changes.col(column) = part->changes.col(k);
    all.weights[column++] = part->weights[k];
  }
  all.variables = safe_variables(std::move(all.variables));
  return all;
}

}  // namespace

GridSample sample_on_grid(const ModelTerm& term, const Context& context,
                          const SpinMatrices& changes) {
  const System& system = context.system();
  std::optional<detail::ChargesOnGrid> charges;
  std::optional<detail::FittedOrbitals> fitted;
  if (term.local_hybrid) {
    charges.emplace(system, detail::Folding(system, 0), GridUse::fine);
    fitted.emplace(context, !changes.empty());
  }
  const Grid& grid = charges ? charges->grid() : system.grid();
  const BasisEvaluator evaluator(system.basis());
  const SpinMatrices occupied = detail::weighted_occupied(context);
  std::vector<GridSample> parts(grid.size());
  parallel_for(std::ssize(grid), [&](Index index, int /*thread*/) {
    const GridBlock& block = grid[index];
    const Matrix values = evaluator.values(block.points, 1, block.shells);
    const SpinMatrices densities = detail::block_densities(block, values, occupied);
    GridSample& part = parts[index];
    part.weights = block.weights;
    part.variables = detail::semilocal_variables(densities, densities);
    part.changes = Matrix::Zero(part.variables.rows(), part.variables.cols());
    if (!changes.empty()) {
      const Semilocal any{Family::meta_gga, nothing};
      part.changes = detail::block_response(any, block, values, densities, changes).steps;
    }
    if (!charges) return;
    Matrix scratch;
    add_exchange({*fitted, block, values, charges->on(index, scratch)}, block, values, changes,
                 part);
  });
  return without_vacuum(parts, context.channel_count());
}

}  // namespace oepdh::python
