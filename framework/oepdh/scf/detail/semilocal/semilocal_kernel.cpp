#include "oepdh/scf/detail/semilocal/semilocal_kernel.hpp"

#include "oepdh/scf/detail/semilocal/density_variables.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"

namespace oepdh::detail {
namespace {

Index moments_used(Family family) {
  if (family == Family::lda) return 1;
  return family == Family::gga ? tau_moment : moment_count;
}

/// Calls add(moment, factor, j, k) for each factor · ∂_j φ ∂_k φ in the moments; ∂_0 φ is φ.
template <class Add>
void for_each_product(Index moments, Add add) {
  add(0, 1, 0, 0);
  for (Index k = 1; moments > 1 && k <= 3; ++k) {
    add(k, 1, k, 0);
    add(k, 1, 0, k);
    if (moments > tau_moment) add(tau_moment, 0.5, k, k);
  }
}

/// The moments of L Rᵀ + R Lᵀ, from L and R in bands of points.
void change_moments(const MatrixView& left, const Matrix& right, Eigen::Ref<Matrix> moments) {
  const Index count = moments.rows();
  moments.setZero();
  for_each_product(moments.cols(), [&](Index moment, double factor, Index j, Index k) {
    for (Index i = 0; i < right.cols(); ++i) {
      const auto own = left.col(i).segment(j * count, count);
      moments.col(moment) += 2 * factor * own.cwiseProduct(right.col(i).segment(k * count, count));
    }
  });
}

/// Half the adjoint of change_moments: the basis functions' bands, transposed, turn it into δV R.
void weigh_bands(const MatrixView& potentials, const Matrix& right, Eigen::Ref<Matrix> bands) {
  const Index count = potentials.rows();
  bands.setZero();
  for_each_product(potentials.cols(), [&](Index moment, double factor, Index j, Index k) {
    bands.middleRows(j * count, count) +=
        (factor * potentials.col(moment)).asDiagonal() * right.middleRows(k * count, count);
  });
}

}  // namespace

SemilocalKernel::SemilocalKernel(const Context& context, const Semilocal& functional,
                                 double beta_sign, GridUse grid, Arithmetic arithmetic)
    : arithmetic_(arithmetic),
      team_(context.system().team()),
      grid_(&context.system().own_grid(grid)),
      evaluator_(context.system().basis()),
      moments_(moments_used(functional.family)),
      curvatures_(grid_->size()) {
  SpinMatrices occupied;
  for (const Orbitals& orbitals : context.wavefunction()) {
    occupied.push_back(orbitals.weighted_occupied());
  }
  const Index size = moments_ * context.channel_count();
  parallel_for(std::ssize(*grid_), [&](Index b, int /*thread*/) {
    const GridBlock& block = (*grid_)[b];
    const Matrix functions = evaluator_.values(block.points, moments_ > 1 ? 1 : 0, block.shells);
    SpinMatrices moments;
    for (const Matrix& orbitals : occupied) {
      const Matrix values = product(functions, orbitals(block.functions, Eigen::indexing::all));
      moments.push_back(density_moments(values, block.points.rows()));
    }
    const MomentFunctional f(functional, moments);
    curvatures_[b].resize(block.points.rows(), size * size);
    for (Index kl = 0; kl < size * size; ++kl) {
      const Index k = kl % size;
      const Index l = kl / size;
      Vector second =
          f.second(k < moments_ ? 0 : 1, k % moments_, l < moments_ ? 0 : 1, l % moments_);
      if (occupied.size() == 1) second += beta_sign * f.second(0, k, 1, l);
      curvatures_[b].col(kl) = second.cwiseProduct(block.weights);
    }
  });
}

void SemilocalKernel::add_block(std::size_t block, const std::vector<DensityChanges>& changes,
                                Index count, SpinMatrices& sums) const {
  const auto& [points, weights, shells, reached, owners] = (*grid_)[block];
  const Matrix functions = evaluator_.values(points, moments_ > 1 ? 1 : 0, shells);
  SpinMatrices rights;
  SpinMatrices bands;
  for (const DensityChanges& change : changes) {
    rights.push_back(
        product_in(arithmetic_, {functions}, {change.right(reached, Eigen::indexing::all)}));
    bands.push_back(
        product_in(arithmetic_, {functions}, {change.lefts(reached, Eigen::indexing::all)}));
  }
  const auto channels = static_cast<Index>(changes.size());
  const Index size = moments_ * channels;
  Matrix moments(points.rows(), size);
  Matrix potentials(points.rows(), size);
  for (Index change = 0; change < count; ++change) {
    const auto own = [&](Index s) {
      return bands[s].middleCols(change * rights[s].cols(), rights[s].cols());
    };
    for (Index s = 0; s < channels; ++s) {
      change_moments(own(s), rights[s], moments.middleCols(s * moments_, moments_));
    }
    for (Index l = 0; l < size; ++l) {
      potentials.col(l) =
          curvatures_[block].middleCols(l * size, size).cwiseProduct(moments).rowwise().sum();
    }
    for (Index s = 0; s < channels; ++s) {
      weigh_bands(potentials.middleCols(s * moments_, moments_), rights[s], own(s));
    }
  }
  for (Index s = 0; s < channels; ++s) {
    sums[s](reached, Eigen::indexing::all) +=
        product_in(arithmetic_, {functions, Op::transposed}, {bands[s]});
  }
}

SpinMatrices SemilocalKernel::apply(const std::vector<DensityChanges>& changes) const {
  SpinMatrices zeros;
  Index count = 0;
  for (const auto& [right, lefts] : changes) {
    zeros.emplace_back(Matrix::Zero(lefts.rows(), lefts.cols()));
    if (right.cols() > 0) count = lefts.cols() / right.cols();
  }
  std::vector<SpinMatrices> sums(thread_count(), zeros);
  parallel_for(std::ssize(*grid_),
               [&](Index block, int thread) { add_block(block, changes, count, sums[thread]); });
  SpinMatrices result = std::move(zeros);
  for (const SpinMatrices& sum : sums) {
    for (std::size_t s = 0; s < sum.size(); ++s) result[s] += sum[s];
  }
  return team_.sum(std::move(result));
}

}  // namespace oepdh::detail
