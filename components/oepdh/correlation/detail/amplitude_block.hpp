#pragma once

#include <mutex>
#include <type_traits>

#include "oepdh/correlation/detail/pair_side.hpp"
#include "oepdh/support/blas.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"

namespace oepdh::detail {

/// Copies the transpose in small squares, which stay in the cache.
template <class Tile>
void transpose_into(const Tile& from, Tile to) {
  constexpr Index step = 8;
  const Index whole = from.rows() / step * step;
  for (Index column = 0; column < whole; column += step) {
    for (Index row = 0; row < whole; row += step) {
      to.template block<step, step>(column, row) =
          from.template block<step, step>(row, column).transpose();
    }
  }
  const Index rest = from.rows() - whole;
  to.rightCols(rest) = from.bottomRows(rest).transpose();
  to.bottomRows(rest) = from.rightCols(rest).transpose();
}

/// One column of a pair's tile, with D_a = offset − ε_a. On entry `k` holds (ia|jb) and `tilde`
/// holds (ib|ja); on return they hold T and T̃. Gives the column's energy.
template <class Real>
[[gnu::always_inline]] inline double undamped_column(const Vector& energies, double offset,
                                                     SpinWeights weights, Real* k, Real* tilde) {
  const double* e = energies.data();
  const Index count = energies.size();
  double energy = 0;
#pragma omp simd reduction(+ : energy)
  for (Index a = 0; a < count; ++a) {
    const double d = offset - e[a];
    // As SecondOrder::inverses, without a branch: a D that is 0 but for rounding gives nothing.
    const double inverse = d * (d * d) / ((d * d) * (d * d) + 1e-40);
    tilde[a] = (weights.direct * k[a] - weights.exchanged * tilde[a]) * inverse;
    energy += tilde[a] * k[a];
    k[a] *= inverse;
  }
  return energy;
}

// Clang clones no template.
OEPDH_VECTORISED static double plain_amplitudes(const Vector& energies, double offset,
                                                SpinWeights weights, double* k, double* tilde) {
  return undamped_column(energies, offset, weights, k, tilde);
}
OEPDH_VECTORISED static double plain_amplitudes(const Vector& energies, double offset,
                                                SpinWeights weights, float* k, float* tilde) {
  return undamped_column(energies, offset, weights, k, tilde);
}

/// The same for any f(D). G has the sums of −K̃ K f′, which for 1/D are those of T̃ T. But f can be 0
/// where f′ is not, so `k` then becomes −K f′, and its `partner` K̃. Without one, f′ is not needed.
template <class Real>
double damped_amplitudes(const DampedInverse& damped, const Vector& energies, double offset,
                         SpinWeights weights, Real* k, Real* tilde, Real* partner) {
  const FunctionValues f = damped(offset - energies.array(), partner ? 1 : 0);
  double energy = 0;
  for (Index a = 0; a < energies.size(); ++a) {
    const double weighted = weights.direct * k[a] - weights.exchanged * tilde[a];
    energy += weighted * f.value[a] * k[a];
    if (!partner) continue;
    partner[a] = weighted;
    tilde[a] = weighted * f.value[a];
    k[a] *= -f.first(0, a);
  }
  return energy;
}

template <class Real>
[[gnu::always_inline]] inline double dot_of(const Real* a, const Real* b, Index count) {
  Real sum = 0;
#pragma omp simd reduction(+ : sum)
  for (Index k = 0; k < count; ++k) sum += a[k] * b[k];
  return sum;
}
OEPDH_VECTORISED static double wide_dot(const double* a, const double* b, Index count) {
  return dot_of(a, b, count);
}
OEPDH_VECTORISED static double wide_dot(const float* a, const float* b, Index count) {
  return dot_of(a, b, count);
}

/// The factors and Γ of a run of occupied orbitals, with all P.
struct Batch {
  PairSide& side;
  Index first;
  Index count;
  MatrixView factors;
  Eigen::Ref<Matrix> gamma;  ///< Empty without a derivative.

  [[nodiscard]] Index virtuals() const { return side.virtuals.size(); }
  [[nodiscard]] Index rows() const { return count * virtuals(); }
};

/// The amplitudes of two batches, with (ai) in rows and (bj) in columns. Where a batch meets
/// itself both orders of each pair are present, and only the columns' side takes sums.
template <class Real>
class AmplitudeBlock {
  using Numbers = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic>;
  using Tile = Eigen::Ref<Numbers>;
  static constexpr bool rough = std::is_same_v<Real, float>;

 public:
  /// `storage` has two columns, and a third for the derivative of damped amplitudes.
  AmplitudeBlock(const Batch& left, const Batch& right, Numbers& storage, std::mutex& sums)
      : sums_(sums),
        left_(left),
        right_(right),
        with_itself_(&left.side == &right.side && left.first == right.first),
        plain_(storage.col(0).data(), left.rows(), right.rows()),
        tilde_(storage.col(1).data(), left.rows(), right.rows()),
        partner_(storage.col(storage.cols() - 1).data(), left.rows(), right.rows()) {}

  double build(const SecondOrder& variant, SpinWeights weights) {
    multiply_factors();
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
    const std::lock_guard lock(sums_);
    for (Index k = 0; k < left_sums.rows(); ++k)
      left_.side.close_virtual[k].sum += left_sums.row(k).sum();
    for (Index k = 0; k < right_sums.rows(); ++k)
      right_.side.close_virtual[k].sum += right_sums.row(k).sum();
    return energies.sum();
  }

  void add_to_sides() {
    add_to_gamma(right_, Op::transposed, left_, rough_left_);
    sum_occupied(right_, [&](auto& all, Index j) {
      return all.middleCols(j * right_.virtuals(), right_.virtuals());
    });
    if (with_itself_) return;
    add_to_gamma(left_, Op::plain, right_, rough_right_);
    sum_occupied(left_, [&](auto& all, Index i) {
      return all.middleRows(i * left_.virtuals(), left_.virtuals());
    });
  }

 private:
  void multiply_factors() {
    if constexpr (rough) {
      rough_left_ = roughen(left_.factors);
      if (with_itself_) return multiply_roughly_by_transpose(plain_, {rough_left_});
      rough_right_ = roughen(right_.factors);
      multiply_roughly(plain_, {rough_left_}, {rough_right_, Op::transposed});
    } else {
      if (with_itself_) return multiply_by_transpose(plain_, {left_.factors});
      multiply(plain_, {left_.factors}, {right_.factors, Op::transposed});
    }
  }

  void add_to_gamma(Batch& to, Op op, const Batch& from, const RoughMatrix& rough_from) {
    Numbers part(to.gamma.rows(), to.gamma.cols());
    if constexpr (rough) {
      multiply_roughly(part, {tilde_, op}, {rough_from});
    } else {
      multiply(part, {tilde_, op}, {from.factors});
    }
    const std::lock_guard lock(sums_);
    to.gamma += part.template cast<double>();
  }

  Tile tile(Eigen::Map<Numbers>& all, Index i, Index j) const {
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
      Real* partner = left_.side.with_derivative ? &tile(partner_, i, j)(0, b) : nullptr;
      energy += variant.damped
                    ? damped_amplitudes(*variant.damped, energies, offset, weights, &k(0, b),
                                        &tilde(0, b), partner)
                    : plain_amplitudes(energies, offset, weights, &k(0, b), &tilde(0, b));
    }
    return energy;
  }

  void sum_virtuals(Index i, Index j, Eigen::Ref<Vector> left_sums, Eigen::Ref<Vector> right_sums) {
    const Tile t = tile(plain_, i, j);
    const Tile tilde = tile(partner_, i, j);
    for (Index k = 0; k < right_sums.size(); ++k) {
      const Index b = right_.side.close_virtual[k].first;
      const Index c = right_.side.close_virtual[k].second;
      const double one_way = wide_dot(&tilde(0, b), &t(0, c), t.rows());
      right_sums[k] +=
          b == c ? one_way : 0.5 * (one_way + wide_dot(&tilde(0, c), &t(0, b), t.rows()));
    }
    for (Index b = 0; left_sums.size() > 0 && b < t.cols(); ++b) {
      left_sums.head(t.rows()) += tilde.col(b).cwiseProduct(t.col(b)).template cast<double>();
      for (Index k = t.rows(); k < left_sums.size(); ++k) {
        const Index a = left_.side.close_virtual[k].first;
        const Index c = left_.side.close_virtual[k].second;
        left_sums[k] += 0.5 * (tilde(a, b) * t(c, b) + tilde(c, b) * t(a, b));
      }
    }
  }

  template <class Panel>
  void sum_occupied(const Batch& batch, Panel panel) {
    const auto dot = [&](Index p, Index q) {
      const auto tilde = panel(partner_, p - batch.first);
      const auto t = panel(plain_, q - batch.first);
      double sum = 0;
      for (Index column = 0; column < t.cols(); ++column)
        sum += wide_dot(tilde.col(column).data(), t.col(column).data(), t.rows());
      return sum;
    };
    parallel_for(std::ssize(batch.side.close_occupied), [&](Index k, int /*thread*/) {
      ClosePair& pair = batch.side.close_occupied[k];
      if (pair.first < batch.first || pair.first >= batch.first + batch.count) return;
      const double one_way = dot(pair.first, pair.second);
      const double sum =
          pair.first == pair.second ? one_way : 0.5 * (one_way + dot(pair.second, pair.first));
      const std::lock_guard lock(sums_);
      pair.sum += sum;
    });
  }

  std::mutex& sums_;
  Batch left_;
  Batch right_;
  bool with_itself_;
  Eigen::Map<Numbers> plain_;
  Eigen::Map<Numbers> tilde_;
  Eigen::Map<Numbers> partner_;  // Of plain_ in the sums for G. It is tilde_ unless damped.
  RoughMatrix rough_left_;
  RoughMatrix rough_right_;
};

}  // namespace oepdh::detail
