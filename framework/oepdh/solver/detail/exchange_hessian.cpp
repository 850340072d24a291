#include "oepdh/solver/detail/exchange_hessian.hpp"

#include <algorithm>

#include "oepdh/scf/memory.hpp"
#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"

namespace oepdh::detail {

ExchangeHessian::ExchangeHessian(const Context& context, int channel,
                                 const Interaction& interaction)
    : orbitals_(&context.orbitals(channel)),
      factors_(&context.system().repulsion(interaction)),
      occupied_virtual_(&context.occupied_virtual(channel, interaction)) {
  const Index o = orbitals_->occupied_count();
  std::vector<Index> rows;
  for (Index apart = 0; apart < o; ++apart) {
    for (Index i = apart; i < o; ++i) {
      pairs_.emplace_back(i, i - apart);
      rows.push_back(i + (i - apart) * o);
    }
  }
  Matrix all = product_tn(orbitals_->occupied(), context.half_transformed(channel, interaction));
  all.resize(o * o, factors_->size());
  pair_factors_ = all(rows, Eigen::all);

  const auto pair_bytes = static_cast<double>(sizeof(double) * factors_->element_count());
  batch_ = std::max<Index>(16, static_cast<Index>(batch_memory(context.system()) / pair_bytes));
  // The reference potential's tables take up to three quarters of what is spare.
  double room = 0.25 * spare_memory(context.system()) / context.channel_count();
  for (Index first = 0; first < pair_factors_.rows(); first += batch_) {
    const Index count = std::min(batch_, pair_factors_.rows() - first);
    room -= pair_bytes * static_cast<double>(count);
    if (room < 0) break;
    kept_.push_back(factors_->combine(pair_factors_.middleRows(first, count)));
  }
}

SymmetricStack ExchangeHessian::orbital_potentials() const {
  return factors_->combine(pair_factors_.topRows(orbitals_->occupied_count()));
}

Matrix ExchangeHessian::apply(const Matrix& rotations) const {
  Matrix result = Matrix::Zero(rotations.rows(), rotations.cols());
  if (result.size() == 0 || factors_->size() == 0) return result;
  add_direct(rotations, result);
  add_crossed(rotations, result);
  return result;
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
    const SymmetricStack fresh =
        kept ? SymmetricStack() : factors_->combine(pair_factors_.middleRows(first, size));
    parallel_for(size, [&](Index k, int thread) {
      const auto [i, j] = pairs_[first + k];
      const Matrix potential = (kept ? kept_[batch] : fresh).matrix(k);
      multiply(panel(sums[thread], i), {potential}, {panel(panels, j)}, 1, 1);
      if (i != j) multiply(panel(sums[thread], j), {potential}, {panel(panels, i)}, 1, 1);
    });
  }
  for (std::size_t thread = 1; thread < sums.size(); ++thread) sums[0] += sums[thread];
  for (Index i = 0; i < o; ++i) {
    result.middleRows(i * v, v) += product_tn(orbitals_->virtuals(), panel(sums[0], i));
  }
}

// Σ_bj (aj|bi) z_bj = Σ_jP B^P_aj (zᵀ B^P)_ji, for a few hundred factors at a time.
void ExchangeHessian::add_crossed(const Matrix& rotations, Matrix& result) const {
  const Index o = orbitals_->occupied_count();
  const Index v = orbitals_->virtual_count();
  const auto all_rotations = with_columns(rotations, o * rotations.cols());
  const auto all_factors = with_columns(*occupied_virtual_, o * factors_->size());
  const Index step = std::max<Index>(1, 256 / o);
  std::vector<Matrix> sums(thread_count(), Matrix::Zero(v, all_rotations.cols()));
  parallel_for((factors_->size() + step - 1) / step, [&](Index part, int thread) {
    const Index width = o * std::min(step, factors_->size() - part * step);
    const auto factors = all_factors.middleCols(part * step * o, width);
    Matrix mixed = product_tn(factors, all_rotations);
    for (Index column = 0; column < mixed.cols(); column += o) {
      for (Index row = 0; row < width; row += o) mixed.block(row, column, o, o).transposeInPlace();
    }
    multiply(sums[thread], {factors}, {mixed}, 1, 1);
  });
  for (const Matrix& sum : sums) result += with_columns(sum, result.cols());
}

}  // namespace oepdh::detail
