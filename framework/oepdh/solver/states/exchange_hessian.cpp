#include "oepdh/solver/states/exchange_hessian.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

#include "oepdh/integrals/detail/packed_product.hpp"
#include "oepdh/scf/detail/precision.hpp"
#include "oepdh/scf/memory.hpp"
#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"

namespace oepdh::detail {

ExchangeHessian::ExchangeHessian(const Context& context, int channel,
                                 const Interaction& interaction, Index skipped, Effort effort)
    : team_(context.system().team()),
      skipped_(skipped),
      arithmetic_(effort == Effort::rough ? rough_arithmetic(context.system()) : Arithmetic::full),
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
  if (const Index few = numerics.states.pair_combinations * (o - skipped_);
      effort == Effort::rough && pairs > 2 * few &&
      context.system().factor_count(interaction) > 2 * few) {
    combine_pairs(few);
    return;
  }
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

// Subspace iteration finds the leading left singular vectors Q of B^P_ij, and then
// (μν|ij) ≈ Σ_k Q_ij,k (μν|k). Each pair off the diagonal stands for two.
void ExchangeHessian::combine_pairs(Index count) {
  Vector roots(pairs_.size());
  std::ranges::transform(pairs_, roots.begin(), [](auto pair) {
    return pair.first == pair.second ? 1 : std::numbers::sqrt2;
  });
  const Matrix weighted = roots.asDiagonal() * pair_factors_;
  std::mt19937 generator(2016);
  Matrix q(weighted.rows(), count);
  for (double& element : q.reshaped())
    element = std::uniform_real_distribution(-1.0, 1.0)(generator);
  for (int step = 0; step < 3; ++step) {
    q = team_.sum(product(weighted, product_tn(weighted, q)));
    q.colwise().normalize();
    q = team_.broadcast(product(q, orthonormalise(product_tn(q, q), 1e-13)));
  }
  const auto [first, own] = team_.share(q.cols());
  const SymmetricStack all = summed(product_tn(q, weighted));
  combined_ = team_.is_alone() ? all
                               : SymmetricStack(all.dimension(), all.elements(),
                                                all.values().middleCols(first, own));
  const Index o = orbitals_->occupied_count() - skipped_;
  combinations_.resize(o, o * own);
  for (Index k = 0; k < own; ++k) {
    for (Index pair = 0; const auto& [i, j] : pairs_) {
      combinations_(i - skipped_, j - skipped_ + k * o) =
          combinations_(j - skipped_, i - skipped_ + k * o) = q(pair, first + k) / roots[pair];
      ++pair;
    }
  }
}

SymmetricStack ExchangeHessian::summed(const MatrixView& pair_factors) const {
  return {factors_->dimension(), factors_->elements(),
          team_.sum(product_in(arithmetic_, {factors_->values()}, {pair_factors, Op::transposed}))};
}

SymmetricStack ExchangeHessian::orbital_potentials() const {
  const Index o = orbitals_->occupied_count();
  return summed(Matrix((*occupied_occupied_)(Eigen::seqN(0, o, o + 1), Eigen::indexing::all)));
}

Matrix ExchangeHessian::apply(const Matrix& rotations) const {
  Matrix result = Matrix::Zero(rotations.rows(), rotations.cols());
  if (result.size() == 0) return result;
  add_direct(rotations, result);
  if (factors_->size() > 0) add_crossed(rotations, result);
  return team_.sum(std::move(result));
}

Matrix ExchangeHessian::direct(const Matrix& rotations) const {
  Matrix result = Matrix::Zero(rotations.rows(), rotations.cols());
  if (result.size() == 0) return result;
  add_direct(rotations, result);
  return team_.sum(std::move(result));
}

Matrix ExchangeHessian::crossed(const Matrix& rotations) const {
  Matrix result = Matrix::Zero(rotations.rows(), rotations.cols());
  if (result.size() > 0 && factors_->size() > 0) add_crossed(rotations, result);
  return team_.sum(std::move(result));
}

void ExchangeHessian::add_direct(const Matrix& rotations, Matrix& result) const {
  if (combined_) return add_direct_by_factors(*combined_, combinations_, rotations, result);
  if (!by_factors_) return add_direct_by_pairs(rotations, result);
  const Index o = orbitals_->occupied_count();
  add_direct_by_factors(*factors_, with_columns(*occupied_occupied_, o * factors_->size()),
                        rotations, result);
}

// Σ_bj (ab|ij) z_bj = Σ_P (B^P z B^P)_ai, one vector at a time.
void ExchangeHessian::add_direct_by_factors(const SymmetricStack& factors, const MatrixView& pairs,
                                            const Matrix& rotations, Matrix& result) const {
  const Index v = orbitals_->virtual_count();
  const Index o = pairs.rows();
  const Index idle = o + skipped_ - orbitals_->occupied_count();
  for (Index k = 0; k < rotations.cols() && factors.size() > 0; ++k) {
    Matrix z = rotations.col(k).tail(v * o).reshaped(v, o);
    z.leftCols(idle).setZero();
    Matrix image = factors.contract_half(product(orbitals_->virtuals(), z), pairs, arithmetic_);
    image.leftCols(idle).setZero();
    result.col(k).tail(v * o) += product_tn(orbitals_->virtuals(), image).reshaped();
  }
}

// Σ_bj (ab|ij) z_bj, over basis functions. Each occupied orbital has a panel with all the vectors.
void ExchangeHessian::add_direct_by_pairs(const Matrix& rotations, Matrix& result) const {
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
    std::vector products(thread_count(), PackedProduct(stack, arithmetic_));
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
    Matrix mixed = product_in(arithmetic_, {factors, Op::transposed}, {all_rotations});
    for (Index column = 0; column < mixed.cols(); column += o) {
      for (Index row = 0; row < mixed.rows(); row += o)
        mixed.block(row, column, o, o).transposeInPlace();
    }
    multiply_in(arithmetic_, sums[thread], {factors}, {mixed}, 1, 1);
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
