#include "oepdh/analysis/populations.hpp"

#include "oepdh/grid/basis_values.hpp"
#include "oepdh/scf/detail/atomic_guess.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh {
namespace {

/// 1 where the function of a row belongs to the atom of a column.
Matrix owners_of_functions(const System& system) {
  Matrix owners = Matrix::Zero(system.basis().size(), std::ssize(system.molecule().atoms));
  for (Index first = 0; const Shell& shell : system.basis().shells) {
    owners.col(shell.atom).segment(first, shell.size()).setOnes();
    first += shell.size();
  }
  return owners;
}

/// ∫ n n_A / Σ n_B, with a row for each atom and a column for each density.
Matrix stockholder_shares(const System& system, const Matrix& owners,
                          const SpinMatrices& densities) {
  const Matrix free_atoms = detail::converged_atomic_densities(system).density();
  const BasisEvaluator evaluator(system.basis());
  const Grid& grid = system.grid();
  std::vector<Matrix> sums(thread_count(), Matrix::Zero(owners.cols(), std::ssize(densities)));
  parallel_for(std::ssize(grid), [&](Index number, int thread) {
    const GridBlock& block = grid[number];
    const Matrix functions = evaluator.values(block.points);
    const Matrix atoms = product(product(functions, free_atoms).cwiseProduct(functions), owners);
    const Vector weights = block.weights.cwiseQuotient(atoms.rowwise().sum().cwiseMax(1e-100));
    for (Index k = 0; const Matrix& density : densities) {
      const Vector values = product(functions, density).cwiseProduct(functions).rowwise().sum();
      sums[thread].col(k++) += product_tn(atoms, values.cwiseProduct(weights));
    }
  });
  return sum_of(sums);
}

}  // namespace

Populations populations(const System& system, const Density& density) {
  const Phase phase("populations");
  const Matrix owners = owners_of_functions(system);
  const Matrix& overlap = system.overlap();
  const Spectrum metric = diagonalise(overlap);
  const Matrix root =
      back_transform(Matrix(metric.values.cwiseMax(0).cwiseSqrt().asDiagonal()), metric.vectors);
  const auto mulliken = [&](const Matrix& own) -> Vector {
    return product_tn(owners, own.cwiseProduct(overlap).rowwise().sum());
  };
  const auto loewdin = [&](const Matrix& own) -> Vector {
    return product_tn(owners, transform(own, root).diagonal());
  };
  Vector nuclei(owners.cols());
  for (Index a = 0; const Atom& atom : system.molecule().atoms) nuclei[a++] = atom.nuclear_charge();

  const Matrix total = density.total();
  const Matrix spin = density.channels.front() - density.channels.back();
  const Matrix hirshfeld = stockholder_shares(system, owners, {total, spin});
  Matrix mayer = Matrix::Zero(owners.cols(), owners.cols());
  for (const Matrix* own : {&total, &spin}) {
    const Matrix mixed = product(*own, overlap);
    mayer += transform(mixed.cwiseProduct(mixed.transpose()), owners);
  }
  mayer.diagonal().setZero();
  return {nuclei - mulliken(total),
          mulliken(spin),
          nuclei - loewdin(total),
          loewdin(spin),
          nuclei - hirshfeld.col(0),
          hirshfeld.col(1),
          mayer};
}

}  // namespace oepdh
