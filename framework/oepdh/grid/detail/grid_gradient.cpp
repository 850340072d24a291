#include "oepdh/grid/detail/grid_gradient.hpp"

#include <utility>

#include "oepdh/grid/basis_values.hpp"
#include "oepdh/grid/detail/atomic_grid.hpp"
#include "oepdh/grid/detail/solid_harmonics.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh::detail {
namespace {

/// The band of ∂_axis of each of the first four bands.
constexpr int derived_band[4][3]{{1, 2, 3}, {4, 5, 6}, {5, 7, 8}, {6, 8, 9}};

/// pulls_k,axis += Σ_band slope_band(k) ∂_axis χ_band(k), for one function.
OEPDH_VECTORISED void add_pulls(const double* derivatives, Index bands, const double* values,
                                Matrix& pulls) {
  const Index count = pulls.rows();
  for (Index band = 0; band < bands; ++band) {
    for (Index axis = 0; axis < 3; ++axis) {
      const double* derived = values + derived_band[band][axis] * count;
      double* out = pulls.data() + axis * count;
#pragma omp simd
      for (Index k = 0; k < count; ++k) out[k] += derivatives[band * count + k] * derived[k];
    }
  }
}

/// A function's value depends on the place of its point less that of its atom.
void add_moving_functions(const GridBlock& block, const BasisSet& basis, const Matrix& values,
                          const Matrix& by_values, Matrix& gradient) {
  const Index count = block.points.rows();
  Matrix pulls = Matrix::Zero(count, 3);
  Eigen::RowVector3d before = Eigen::RowVector3d::Zero();
  for (Index column = 0; const int number : block.shells) {
    const Shell& shell = basis.shells[number];
    for (int m = 0; m < shell.size(); ++m, ++column) {
      add_pulls(&by_values(0, column), by_values.rows() / count, &values(0, column), pulls);
    }
    const Eigen::RowVector3d now = pulls.colwise().sum();
    gradient.row(shell.atom) -= now - std::exchange(before, now);
  }
  for (Index k = 0; k < count; ++k) gradient.row(block.owners[k]) += pulls.row(k);
}

}  // namespace

GridGradient grid_gradient(const Grid& grid, Cells cells, const Molecule& molecule,
                           const BasisSet& basis, int order, const GridMatrices& matrices,
                           const BlockDifferentiator& differentiate) {
  const Phase phase("grid gradient");
  const BasisEvaluator evaluator(basis);
  std::vector<Matrix> by_atoms(thread_count(), Matrix::Zero(std::ssize(molecule.atoms), 3));
  GridMatrices zeros = matrices;
  for (Matrix& one : zeros.orbitals) one.setZero();
  for (Matrix& one : zeros.densities) one.setZero();
  std::vector<GridMatrices> sums(thread_count(), zeros);
  parallel_for(std::ssize(grid), [&](Index index, int thread) {
    const GridBlock& block = grid[index];
    const Matrix derived = evaluator.values(block.points, order + 1, block.shells);
    const Matrix values = derived.topRows(band_count(order) * block.points.rows());
    const BlockDerivatives derivatives = differentiate(index, values, thread);
    add_moving_functions(block, basis, derived, derivatives.by_values, by_atoms[thread]);
    by_atoms[thread] += weight_gradient(molecule.atoms, cells, block, derivatives.integrand);
    if (derivatives.by_atoms.size() > 0) by_atoms[thread] += derivatives.by_atoms;
    for (std::size_t k = 0; const Matrix& part : derivatives.by_matrices.orbitals)
      sums[thread].orbitals.at(k++)(block.functions, Eigen::indexing::all) += part;
    for (std::size_t k = 0; const Matrix& part : derivatives.by_matrices.densities)
      sums[thread].densities.at(k++)(block.functions, block.functions) += part;
  });
  // To mix the functions is to change C by A C, and P by A P + P Aᵀ.
  GridGradient result{sum_of(by_atoms), Matrix::Zero(basis.size(), basis.size())};
  for (const GridMatrices& sum : sums) {
    for (std::size_t k = 0; k < sum.orbitals.size(); ++k)
      result.by_mixing += product_nt(sum.orbitals[k], matrices.orbitals[k]);
    for (std::size_t k = 0; k < sum.densities.size(); ++k)
      result.by_mixing += 2 * product(symmetric_part(sum.densities[k]), matrices.densities[k]);
  }
  return result;
}

}  // namespace oepdh::detail
