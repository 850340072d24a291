#include "oepdh/solver/states/exchange_hessian.hpp"

#include <algorithm>
#include <cmath>

#include "oepdh/integrals/detail/packed_product.hpp"
#include "oepdh/scf/memory.hpp"
#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"

namespace oepdh::detail {

ExchangeHessian::ExchangeHessian(const Context& context, int channel,
                                 const Interaction& interaction, Index skipped)
    : team_(context.system().team()),
      skipped_(skipped),
      orbitals_(&context.orbitals(channel)),
      factors_(&context.system().own_repulsion(interaction)),
      occupied_virtual_(&context.own_occupied_virtual(channel, interaction)),
      occupied_occupied_(&context.own_occupied_occupied(channel, interaction)) {
  const Index o = orbitals_->occupied_count();
  std::vector<Index> rows;
  for (Index i = skipped_; i < o; ++i) {
    for (Index j = skipped_; j <= i; ++j) {
      pairs_.emplace_back(i, j);
      rows.push_back(i + j * o);
    }
  }
  pair_factors_ = (*occupied_occupied_)(rows, Eigen::indexing::all);

  const Index pairs = pair_factors_.rows();
  const auto elements = static_cast<double>(factors_->element_count());
  const double pair_bytes = sizeof(double) * elements;
  batch_ = static_cast<Index>(batch_memory(context.system()) / pair_bytes);
  batch_ = std::max<Index>(16, std::min(batch_, (pairs - 1) / team_.size() + 1));
  const double room = memory_beside_tables(context.system()) / context.channel_count();
  const Index batches =
      team_.size() * static_cast<Index>(room / pair_bytes / static_cast<double>(batch_));
  const Index kept = std::min(pairs, batches * batch_);
  // For each factor, against the operations of the other way on a usual three vectors.
  by_factors_ = elements * static_cast<double>(pairs - kept) >
                3 * std::pow(factors_->dimension(), 2) * static_cast<double>(o);
  for (Index first = 0; !by_factors_ && first < kept; first += batch_) {
    SymmetricStack stack = summed(pair_factors_.middleRows(first, std::min(batch_, pairs - first)));
    const bool is_own = first / batch_ % team_.size() == team_.rank();
    kept_.push_back(is_own ? std::move(stack) : SymmetricStack());
  }
}

SymmetricStack ExchangeHessian::summed(const MatrixView& pair_factors) const {
  return {factors_->dimension(), factors_->elements(),
          team_.sum(product_nt(factors_->values(), pair_factors))};
}

SymmetricStack ExchangeHessian::orbital_potentials() const {
  const Index o = orbitals_->occupied_count();
  return summed(Matrix((*occupied_occupied_)(Eigen::seqN(0, o, o + 1), Eigen::indexing::all)));
}

Matrix ExchangeHessian::apply(const Matrix& rotations) const {
  Matrix result = Matrix::Zero(rotations.rows(), rotations.cols());
  if (result.size() == 0) return result;
  if (!by_factors_) add_direct(rotations, result);
  if (factors_->size() > 0) {
    if (by_factors_) add_direct_by_factors(rotations, result);
    add_crossed(rotations, result);
  }
  return team_.sum(std::move(result));
}

Matrix ExchangeHessian::direct(const Matrix& rotations) const {
  Matrix result = Matrix::Zero(rotations.rows(), rotations.cols());
  if (result.size() == 0) return result;
  if (!by_factors_) add_direct(rotations, result);
  if (by_factors_ && factors_->size() > 0) add_direct_by_factors(rotations, result);
  return team_.sum(std::move(result));
}

Matrix ExchangeHessian::crossed(const Matrix& rotations) const {
  Matrix result = Matrix::Zero(rotations.rows(), rotations.cols());
  if (result.size() > 0 && factors_->size() > 0) add_crossed(rotations, result);
  return team_.sum(std::move(result));
}

// Σ_bj (ab|ij) z_bj = Σ_P (B^P z B^P)_ai, one vector at a time.
void ExchangeHessian::add_direct_by_factors(const Matrix& rotations, Matrix& result) const {
  const Index o = orbitals_->occupied_count();
  const auto pairs = with_columns(*occupied_occupied_, o * factors_->size());
  for (Index k = 0; k < rotations.cols(); ++k) {
    Matrix z = rotations.col(k).reshaped(orbitals_->virtual_count(), o);
    z.leftCols(skipped_).setZero();
    Matrix image = factors_->contract_half(product(orbitals_->virtuals(), z), pairs);
    image.leftCols(skipped_).setZero();
    result.col(k) += product_tn(orbitals_->virtuals(), image).reshaped();
  }
}

// Σ_bj (ab|ij) z_bj, over basis functions. Each occupied orbital has a panel with all the vectors.
void ExchangeHessian::add_direct(const Matrix& rotations, Matrix& result) const {
  const Index o = orbitals_->occupied_count();
  const Index v = orbitals_->virtual_count();
  const Index count = rotations.cols();
  Matrix panels(factors_->dimension(), o * count);
  const auto panel = [count](Matrix& all, Index i) { return all.middleCols(i * count, count); };
  for (Index i = 0; i < o; ++i) {
    multiply(panel(panels, i), {orbitals_->virtuals()}, {rotations.middleRows(i * v, v)});
  }
  std::vector<Matrix> sums(thread_count(), Matrix::Zero(panels.rows(), panels.cols()));
  for (Index first = 0, batch = 0; first < pair_factors_.rows(); first += batch_, ++batch) {
    const Index size = std::min(batch_, pair_factors_.rows() - first);
    const bool kept = batch < std::ssize(kept_);
    if (kept && kept_[batch].size() == 0) continue;
    const SymmetricStack fresh =
        kept ? SymmetricStack() : factors_->combine(pair_factors_.middleRows(first, size));
    const SymmetricStack& stack = kept ? kept_[batch] : fresh;
    std::vector products(thread_count(), PackedProduct(stack));
    parallel_for(size, [&](Index k, int thread) {
      const auto [i, j] = pairs_[first + k];
      Matrix both(panels.rows(), 2 * count);
      both << panel(panels, j), panel(panels, i);
      products[thread].set_right(both);
      products[thread].multiply(stack.values(), k, both);
      panel(sums[thread], i) += both.leftCols(count);
      if (i != j) panel(sums[thread], j) += both.rightCols(count);
    });
  }
  for (std::size_t thread = 1; thread < sums.size(); ++thread) sums[0] += sums[thread];
  for (Index i = 0; i < o; ++i) {
    result.middleRows(i * v, v) += product_tn(orbitals_->virtuals(), panel(sums[0], i));
  }
}

// Σ_bj (aj|bi) z_bj = Σ_jP B^P_aj (zᵀ B^P)_ji, for a few hundred factors at a time.
void ExchangeHessian::add_crossed(const Matrix& rotations, Matrix& result) const {
  const Index o = orbitals_->occupied_count() - skipped_;
  const Index v = orbitals_->virtual_count();
  const Matrix own_rotations = rotations.bottomRows(o * v);
  const auto all_rotations = with_columns(own_rotations, o * rotations.cols());
  const Index step = std::max<Index>(1, 256 / o);
  std::vector<Matrix> sums(thread_count(), Matrix::Zero(v, all_rotations.cols()));
  parallel_for((factors_->size() + step - 1) / step, [&](Index part, int thread) {
    const Index count = std::min(step, factors_->size() - part * step);
    Matrix factors = occupied_virtual_->block(skipped_ * v, part * step, o * v, count);
    factors.resize(v, o * count);  // Eigen keeps the numbers.
    Matrix mixed = product_tn(factors, all_rotations);
    for (Index column = 0; column < mixed.cols(); column += o) {
      for (Index row = 0; row < mixed.rows(); row += o)
        mixed.block(row, column, o, o).transposeInPlace();
    }
    multiply(sums[thread], {factors}, {mixed}, 1, 1);
  });
  for (const Matrix& sum : sums) result.bottomRows(o * v) += with_columns(sum, result.cols());
}

void add_coulomb_hessian(const Context& context, const SpinMatrices& rotations, double beta_sign,
                         double discount, SpinMatrices& images) {
  if (beta_sign < 0 && discount == 0) return;
  SpinMatrices charges;
  for (int s = 0; s < context.channel_count(); ++s)
    charges.push_back(product_tn(context.own_occupied_virtual(s), rotations[s]));
  const Matrix total = charges.front() + beta_sign * charges.back();
  for (int s = 0; s < context.channel_count(); ++s) {
    images[s] += context.system().team().sum(
        product(context.own_occupied_virtual(s), 2 * total - discount * charges[s]));
  }
}

}  // namespace oepdh::detail
