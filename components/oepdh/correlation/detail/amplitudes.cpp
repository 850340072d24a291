#include "oepdh/correlation/detail/amplitudes.hpp"

#include <algorithm>

#include "oepdh/support/blas.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh::detail {
namespace {

/// Dividing by a smaller spacing, in hartree, would let rounding into the potential.
constexpr double close_spacing = 1e-4;

/// Each orbital with itself comes first.
std::vector<ClosePair> close_pairs(const Vector& energies, Index first, double spacing) {
  std::vector<ClosePair> pairs;
  for (Index p = first; p < energies.size(); ++p) pairs.push_back({p, p});
  for (Index p = first; p < energies.size(); ++p) {
    for (Index q = p + 1; q < energies.size() && std::abs(energies[q] - energies[p]) < spacing;
         ++q) {
      pairs.push_back({p, q});
    }
  }
  return pairs;
}

/// Batches of about equal size, none larger than `largest` unless close pairs force it.
std::vector<Index> batches_of(const std::vector<ClosePair>& close, Index first, Index end,
                              Index largest) {
  std::vector<bool> joined(end + 1, false);
  for (const ClosePair& pair : close) {
    for (Index p = pair.first + 1; p <= pair.second; ++p) joined[p] = true;
  }
  std::vector<Index> bounds{first};
  while (bounds.back() < end) {
    const Index rest = end - bounds.back();
    const Index batches = (rest + largest - 1) / largest;
    Index next = bounds.back() + (rest + batches - 1) / batches;
    while (next > bounds.back() + 1 && joined[next]) --next;
    while (joined[next]) ++next;
    bounds.push_back(next);
  }
  return bounds;
}

Index widest_batch(const std::vector<Index>& bounds) {
  Index widest = 0;
  for (std::size_t k = 1; k < bounds.size(); ++k)
    widest = std::max(widest, bounds[k] - bounds[k - 1]);
  return widest;
}

using Tile = Eigen::Ref<Matrix>;

/// Copies the transpose in small squares, which stay in the cache.
void transpose_into(const Tile& from, Tile to) {
  constexpr Index step = 8;
  const Index whole = from.rows() / step * step;
  for (Index column = 0; column < whole; column += step) {
    for (Index row = 0; row < whole; row += step) {
      to.block<step, step>(column, row) = from.block<step, step>(row, column).transpose();
    }
  }
  const Index rest = from.rows() - whole;
  to.rightCols(rest) = from.bottomRows(rest).transpose();
  to.bottomRows(rest) = from.rightCols(rest).transpose();
}

/// One column of a pair's tile, with D_a = offset − ε_a. On entry `k` holds (ia|jb) and `tilde`
/// holds (ib|ja); on return they hold T and T̃. Gives the column's energy.
OEPDH_VECTORISED double plain_amplitudes(const Vector& energies, double offset, SpinWeights weights,
                                         double* k, double* tilde) {
  const double* e = energies.data();
  const Index count = energies.size();
  double energy = 0;
#pragma omp simd reduction(+ : energy)
  for (Index a = 0; a < count; ++a) {
    const double d = offset - e[a];
    // As SecondOrder::inverse, without a branch: a D that is 0 but for rounding gives nothing.
    const double inverse = d * (d * d) / ((d * d) * (d * d) + 1e-40);
    tilde[a] = (weights.direct * k[a] - weights.exchanged * tilde[a]) * inverse;
    energy += tilde[a] * k[a];
    k[a] *= inverse;
  }
  return energy;
}

/// The same for any f(D); T is then (ia|jb) · (−f′/f), so that T̃ T = −K̃ K f′ still.
double regularised_amplitudes(const SecondOrder& variant, const Vector& energies, double offset,
                              SpinWeights weights, double* k, double* tilde) {
  double energy = 0;
  for (Index a = 0; a < energies.size(); ++a) {
    const double d = offset - energies[a];
    tilde[a] = (weights.direct * k[a] - weights.exchanged * tilde[a]) * variant.inverse(d);
    energy += tilde[a] * k[a];
    k[a] *= variant.decay(d);
  }
  return energy;
}

struct Batch {
  PairSide& side;
  Index first;
  Index count;

  [[nodiscard]] Index virtuals() const { return side.virtuals.size(); }
  [[nodiscard]] Index rows() const { return count * virtuals(); }
  [[nodiscard]] auto factors() const { return side.factors.middleRows(first * virtuals(), rows()); }
  [[nodiscard]] auto gamma() const { return side.gamma.middleRows(first * virtuals(), rows()); }
};

/// The amplitudes of two batches, with (ai) in rows and (bj) in columns. Where a batch meets
/// itself both orders of each pair are present, and only the columns' side takes sums.
class AmplitudeBlock {
 public:
  AmplitudeBlock(const Batch& left, const Batch& right, Matrix& storage)
      : left_(left),
        right_(right),
        with_itself_(&left.side == &right.side && left.first == right.first),
        plain_(storage.col(0).data(), left.rows(), right.rows()),
        tilde_(storage.col(1).data(), left.rows(), right.rows()) {}

  [[nodiscard]] bool with_itself() const { return with_itself_; }

  double build(const SecondOrder& variant, SpinWeights weights) {
    if (with_itself_) {
      multiply_by_transpose(plain_, {left_.factors()});
    } else {
      multiply(plain_, {left_.factors()}, {right_.factors(), Op::transposed});
    }
    Vector energies(left_.count * right_.count);
    const Index left_pairs = with_itself_ ? 0 : std::ssize(left_.side.close_virtual);
    Matrix left_sums = Matrix::Zero(left_pairs, thread_count());
    Matrix right_sums = Matrix::Zero(std::ssize(right_.side.close_virtual), thread_count());
    parallel_for(energies.size(), [&](Index pair, int thread) {
      const Index i = pair % left_.count;
      const Index j = pair / left_.count;
      energies[pair] = build_tile(i, j, variant, weights);
      sum_virtuals(i, j, left_sums.col(thread), right_sums.col(thread));
    });
    for (Index k = 0; k < left_sums.rows(); ++k)
      left_.side.close_virtual[k].sum += left_sums.row(k).sum();
    for (Index k = 0; k < right_sums.rows(); ++k)
      right_.side.close_virtual[k].sum += right_sums.row(k).sum();
    return energies.sum();
  }

  void add_to_sides() {
    multiply(right_.gamma(), {tilde_, Op::transposed}, {left_.factors()}, 1, 1);
    sum_occupied(right_, [&](auto& all, Index j) {
      return all.middleCols(j * right_.virtuals(), right_.virtuals());
    });
    if (with_itself_) return;
    multiply(left_.gamma(), {tilde_}, {right_.factors()}, 1, 1);
    sum_occupied(left_, [&](auto& all, Index i) {
      return all.middleRows(i * left_.virtuals(), left_.virtuals());
    });
  }

 private:
  Tile tile(Eigen::Map<Matrix>& all, Index i, Index j) const {
    return all.block(i * left_.virtuals(), j * right_.virtuals(), left_.virtuals(),
                     right_.virtuals());
  }

  double build_tile(Index i, Index j, const SecondOrder& variant, SpinWeights weights) {
    Tile k = tile(plain_, i, j);
    Tile tilde = tile(tilde_, i, j);
    if (weights.exchanged == 0) {
      tilde.setZero();
    } else {
      transpose_into(k, tilde);
    }
    const double pair =
        left_.side.occupied[left_.first + i] + right_.side.occupied[right_.first + j];
    const Vector& energies = left_.side.virtuals;
    double energy = 0;
    for (Index b = 0; b < k.cols(); ++b) {
      const double offset = pair - right_.side.virtuals[b];
      energy +=
          variant.kappa == 0
              ? plain_amplitudes(energies, offset, weights, &k(0, b), &tilde(0, b))
              : regularised_amplitudes(variant, energies, offset, weights, &k(0, b), &tilde(0, b));
    }
    return energy;
  }

  void sum_virtuals(Index i, Index j, Eigen::Ref<Vector> left_sums, Eigen::Ref<Vector> right_sums) {
    const Tile t = tile(plain_, i, j);
    const Tile tilde = tile(tilde_, i, j);
    for (Index k = 0; k < right_sums.size(); ++k) {
      const auto [b, c, sum] = right_.side.close_virtual[k];
      const double one_way = tilde.col(b).dot(t.col(c));
      right_sums[k] += b == c ? one_way : 0.5 * (one_way + tilde.col(c).dot(t.col(b)));
    }
    for (Index b = 0; left_sums.size() > 0 && b < t.cols(); ++b) {
      left_sums.head(t.rows()) += tilde.col(b).cwiseProduct(t.col(b));
      for (Index k = t.rows(); k < left_sums.size(); ++k) {
        const auto [a, c, sum] = left_.side.close_virtual[k];
        left_sums[k] += 0.5 * (tilde(a, b) * t(c, b) + tilde(c, b) * t(a, b));
      }
    }
  }

  template <class Panel>
  void sum_occupied(const Batch& batch, Panel panel) {
    const auto dot = [&](Index p, Index q) {
      const MatrixView tilde = panel(tilde_, p - batch.first);
      const MatrixView t = panel(plain_, q - batch.first);
      double sum = 0;
      for (Index column = 0; column < t.cols(); ++column)
        sum += tilde.col(column).dot(t.col(column));
      return sum;
    };
    parallel_for(std::ssize(batch.side.close_occupied), [&](Index k, int /*thread*/) {
      ClosePair& pair = batch.side.close_occupied[k];
      if (pair.first < batch.first || pair.first >= batch.first + batch.count) return;
      const double one_way = dot(pair.first, pair.second);
      pair.sum +=
          pair.first == pair.second ? one_way : 0.5 * (one_way + dot(pair.second, pair.first));
    });
  }

  Batch left_;
  Batch right_;
  bool with_itself_;
  Eigen::Map<Matrix> plain_;
  Eigen::Map<Matrix> tilde_;
};

}  // namespace

PairSide::PairSide(const Orbitals& orbitals, const Matrix& occupied_virtual, Index frozen_count,
                   bool derivative, double batch_bytes)
    : factors(occupied_virtual),
      occupied(orbitals.energies.head(orbitals.occupied_count())),
      virtuals(orbitals.energies.tail(orbitals.virtual_count())),
      frozen(std::min(frozen_count, occupied.size())),
      with_derivative(derivative) {
  const auto room = static_cast<Index>(std::sqrt(batch_bytes / (2 * sizeof(double))));
  const Index most = std::max<Index>(1, room / std::max<Index>(1, virtuals.size()));
  // Past 3000 rows the products gain nothing more.
  const Index usual = std::clamp<Index>(3000 / std::max<Index>(1, virtuals.size()), 1, most);
  // Where many cores lie close, a tighter spacing gives up a digit or two to fit the memory.
  for (double spacing = close_spacing; spacing > 1e-7; spacing /= 10) {
    if (derivative) close_occupied = close_pairs(occupied, frozen, spacing);
    batch_bounds = batches_of(close_occupied, frozen, occupied.size(), usual);
    if (widest_batch(batch_bounds) <= most) break;
  }
  if (!derivative) return;
  close_virtual = close_pairs(virtuals, 0, close_spacing);
  gamma = large_matrix(factors.rows(), factors.cols());
  parallel_for(gamma.cols(), [&](Index p, int /*thread*/) { gamma.col(p).setZero(); });
}

double sum_pairs(PairSide& left, PairSide& right, const SecondOrder& variant, SpinWeights weights) {
  if ((weights.direct == 0 && weights.exchanged == 0) || left.factors.size() == 0 ||
      right.factors.size() == 0) {
    return 0;
  }
  Phase phase("second-order contractions");
  const bool same = &left == &right;
  const auto batch = [](PairSide& side, Index k) {
    return Batch{side, side.batch_bounds[k], side.batch_bounds[k + 1] - side.batch_bounds[k]};
  };
  Matrix storage = large_matrix(widest_batch(left.batch_bounds) * left.virtuals.size() *
                                    widest_batch(right.batch_bounds) * right.virtuals.size(),
                                2);
  const Index left_count = std::ssize(left.batch_bounds) - 1;
  double energy = 0;
  for (Index m = 0; m < left_count; ++m) {
    phase.progress(
        std::pow(static_cast<double>(m) / static_cast<double>(left_count), same ? 2 : 1));
    for (Index n = 0; n < (same ? m + 1 : std::ssize(right.batch_bounds) - 1); ++n) {
      AmplitudeBlock block(batch(left, m), batch(right, n), storage);
      energy += (same && m != n ? 2 : 1) * block.build(variant, weights);
      if (left.with_derivative) block.add_to_sides();
      const Index products = (block.with_itself() ? 1 : 2) * (left.with_derivative ? 3 : 1);
      phase.count_flops(static_cast<double>(products * batch(left, m).rows() *
                                            batch(right, n).rows() * left.factors.cols()));
    }
  }
  return energy;
}

}  // namespace oepdh::detail
