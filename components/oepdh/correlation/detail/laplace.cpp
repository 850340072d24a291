// With Δ = ε_a − ε_i and X_τ = Σ_ia f_τ(Δ) B_ia B_iaᵀ for each side,
//   E = −w Σ_τ Tr X_τ X′_τ    and    Γ_ia = −w Σ_τ f_τ(Δ) X′_τ B_ia.
// The transitions are sorted into bins by Δ. A bin needs a product for each of its four or five
// polynomials, not for each of the fifteen or so τ.
#include "oepdh/correlation/detail/laplace.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "oepdh/correlation/detail/laplace_kernel.hpp"
#include "oepdh/scf/memory.hpp"
#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh::detail {
namespace {

constexpr double least_laplace_gap = 1e-3;
/// Of a bin's highest Δ to its lowest.
constexpr double widest_bin = 3;
/// What it costs to pack, mix and unpack one polynomial's matrix, in rows of a bin.
constexpr double bin_overhead = 150;

/// Of each denominator, relative.
double laplace_tolerance(const PairSide& side) {
  constexpr std::array by_accuracy{1e-5, 1e-7, 1e-9};
  const double usual = by_accuracy.at(static_cast<std::size_t>(side.system.settings().accuracy));
  return side.rough ? std::max(usual, 1e-6) : usual;
}

Vector gaps_of(const PairSide& side) {
  return (side.virtuals.replicate(1, side.occupied.size()).rowwise() - side.occupied.transpose())
      .reshaped();
}

struct GapBin {
  std::vector<Index> rows;  ///< Of the factors, in rising order.
  Vector gaps;
  NarrowRange range;
};

std::vector<GapBin> bins_of(const PairSide& side) {
  const Vector gaps = gaps_of(side);
  std::vector<Index> order(side.active_pairs());
  std::iota(order.begin(), order.end(), side.frozen * side.virtuals.size());
  std::ranges::stable_sort(order, {}, [&](Index row) { return gaps[row]; });
  const Index most = std::clamp<Index>(side.factor_count, 512, 2048);
  std::vector<GapBin> bins;
  for (auto first = order.begin(); first != order.end();) {
    const auto last =
        std::find_if(first, first + std::min(most, order.end() - first),
                     [&](Index row) { return gaps[row] > widest_bin * gaps[*first]; });
    std::vector<Index> rows(first, last);
    std::ranges::sort(rows);
    bins.push_back({rows, gaps(rows), {gaps[*first], gaps[*(last - 1)], laplace_tolerance(side)}});
    first = last;
  }
  return bins;
}

/// The bins that the ranks take at one time, one each.
RowSets rows_of_round(const std::vector<GapBin>& bins, std::size_t first, int ranks) {
  RowSets rows(ranks);
  for (std::size_t k = first; k < std::min(first + ranks, bins.size()); ++k)
    rows[k - first] = bins[k].rows;
  return rows;
}

/// Symmetric matrices are kept by their lower triangles, with √2 on the elements off the diagonal,
/// so that a trace is a dot product.
Index packed_start(Index column, Index size) { return column * size - column * (column - 1) / 2; }

void pack_triangle(const Matrix& square, Eigen::Ref<Vector> packed) {
  const Index size = square.rows();
  parallel_for(size, [&](Index p, int /*thread*/) {
    packed.segment(packed_start(p, size), size - p) =
        std::numbers::sqrt2 * square.col(p).tail(size - p);
    packed[packed_start(p, size)] = square(p, p);
  });
}

void unpack_triangle(const Eigen::Ref<const Vector>& packed, Matrix& square) {
  const Index size = square.rows();
  parallel_for(size, [&](Index p, int /*thread*/) {
    square.col(p).tail(size - p) =
        packed.segment(packed_start(p, size), size - p) / std::numbers::sqrt2;
    square(p, p) = packed[packed_start(p, size)];
  });
  mirror_lower_triangle(square);
}

/// Adds Σ_P Γ′^P_ai B^P_bj to the close pairs, where Γ′ is dΓ/dΔ: that is Σ T̃ T.
class CloseSums {
 public:
  explicit CloseSums(PairSide& side)
      : side_(side), by_virtual_(side.virtuals.size()), by_occupied_(side.occupied.size()) {
    const auto list = [](std::vector<ClosePair>& pairs, auto& partners) {
      for (ClosePair& pair : pairs) {
        partners[pair.first].emplace_back(pair.second, &pair);
        if (pair.first != pair.second) partners[pair.second].emplace_back(pair.first, &pair);
      }
    };
    list(side.close_virtual, by_virtual_);
    list(side.close_occupied, by_occupied_);
  }

  /// `derivatives` has Γ′ of these rows, for this rank's P.
  void add(const std::vector<Index>& rows, const Matrix& derivatives) {
    struct Item {
      Index slope;
      Index partner;
      ClosePair* pair;
    };
    const Index v = side_.virtuals.size();
    std::vector<Item> items;
    for (Index k = 0; const Index row : rows) {
      for (const auto& [b, pair] : by_virtual_[row % v])
        items.push_back({k, b + row / v * v, pair});
      for (const auto& [j, pair] : by_occupied_[row / v])
        items.push_back({k, row % v + j * v, pair});
      ++k;
    }
    Matrix sums = Matrix::Zero(std::ssize(items), thread_count());
    parallel_for(derivatives.cols(), [&](Index p, int thread) {
      for (Index k = 0; const Item& item : items)
        sums(k++, thread) += derivatives(item.slope, p) * side_.factors(item.partner, p);
    });
    for (Index k = 0; const Item& item : items)
      item.pair->sum += (item.pair->first == item.pair->second ? 1 : 0.5) * sums.row(k++).sum();
  }

 private:
  using Partners = std::vector<std::vector<std::pair<Index, ClosePair*>>>;

  PairSide& side_;
  Partners by_virtual_;
  Partners by_occupied_;
};

class LaplaceSide {
 public:
  LaplaceSide(PairSide& side, const LaplaceKernel& kernel)
      : side_(side),
        team_(side.system.team()),
        arithmetic_(side.rough ? Arithmetic::single : Arithmetic::full),
        kernel_(kernel),
        bins_(bins_of(side)),
        square_(large_matrix(side.factor_count, side.factor_count)) {}

  /// X_τ, packed, in column τ.
  [[nodiscard]] Matrix moments() {
    Matrix sums = large_matrix(packed_start(square_.rows(), square_.rows()), kernel_.size());
    sums.setZero();
    in_rounds(
        [&](const RowSets& /*rows*/, const GapBin* bin, const Matrix& factors) {
          if (!bin) return;
          const Matrix roots = bin->range.values(bin->gaps).cwiseSqrt();
          Matrix parts = large_matrix(sums.rows(), roots.cols());
          Matrix scaled = large_matrix(factors.rows(), factors.cols());
          for (Index k = 0; k < roots.cols(); ++k) {
            parallel_for(factors.cols(), [&](Index p, int /*thread*/) {
              scaled.col(p) = roots.col(k).cwiseProduct(factors.col(p));
            });
            pack_triangle(gram_in(arithmetic_, {scaled, Op::transposed}), parts.col(k));
          }
          multiply(sums, {parts}, {bin->range.coefficients(kernel_)}, 1, 1);
        },
        1);
    return team_.sum(std::move(sums));
  }

  /// From the other side's moments.
  void add_derivatives(const Matrix& moments, double weight) {
    CloseSums close(side_);
    in_rounds(
        [&](const RowSets& rows, const GapBin* bin, const Matrix& factors) {
          Matrix gamma = Matrix::Zero(factors.rows(), factors.cols());
          Matrix derivatives = gamma;
          if (bin)
            screen(*bin, factors, product_nt(moments, -weight * bin->range.coefficients(kernel_)),
                   gamma, derivatives);
          team_.add_to_columns(gamma, rows, side_.gamma);
          std::vector<Index> all;
          RowSets places;
          for (const std::vector<Index>& set : rows) {
            std::vector<Index>& own = places.emplace_back(set.size());
            std::iota(own.begin(), own.end(), std::ssize(all));
            all.insert(all.end(), set.begin(), set.end());
          }
          Matrix own = Matrix::Zero(std::ssize(all), side_.factors.cols());
          team_.add_to_columns(derivatives, places, own);
          close.add(all, own);
        },
        2);
  }

 private:
  /// Calls work(each rank's rows, this rank's bin or null, its factors with all P).
  template <class Work>
  void in_rounds(Work work, Index products) {
    Phase phase("second-order contractions");
    for (std::size_t first = 0; first < bins_.size(); first += team_.size()) {
      phase.progress(static_cast<double>(first) / static_cast<double>(bins_.size()));
      const RowSets rows = rows_of_round(bins_, first, team_.size());
      const GapBin* bin = rows[team_.rank()].empty() ? nullptr : &bins_[first + team_.rank()];
      work(rows, bin, team_.to_rows(side_.factors, side_.factor_count, rows));
      if (bin)
        phase.count_flops(
            static_cast<double>(products * bin->range.order() * bin->gaps.size() * square_.size()));
    }
  }

  /// `mixed` has the matrix of each of the bin's polynomials.
  void screen(const GapBin& bin, const Matrix& factors, const Matrix& mixed, Matrix& gamma,
              Matrix& derivatives) {
    const Matrix values = bin.range.values(bin.gaps);
    const Matrix changes = bin.range.derivatives(bin.gaps);
    Matrix screened = large_matrix(factors.rows(), factors.cols());
    for (Index k = 0; k < mixed.cols(); ++k) {
      unpack_triangle(mixed.col(k), square_);
      multiply_in(arithmetic_, screened, {factors}, {square_});
      parallel_for(factors.cols(), [&](Index p, int /*thread*/) {
        gamma.col(p) += values.col(k).cwiseProduct(screened.col(p));
        derivatives.col(p) += changes.col(k).cwiseProduct(screened.col(p));
      });
    }
  }

  PairSide& side_;
  const Team& team_;
  Arithmetic arithmetic_;
  const LaplaceKernel& kernel_;
  std::vector<GapBin> bins_;
  Matrix square_;
};

/// Operations for the energy, over the square of the number of factors.
double laplace_rows(const PairSide& side) {
  double rows = 0;
  for (const GapBin& bin : bins_of(side))
    rows += static_cast<double>(bin.range.order()) *
            (static_cast<double>(bin.gaps.size()) + bin_overhead);
  return rows;
}

}  // namespace

bool laplace_applies(const PairSide& left, const PairSide& right, const SecondOrder& variant,
                     SpinWeights weights) {
  const auto has_gap = [](const PairSide& side) {
    return side.active_pairs() > 0 &&
           gaps_of(side).tail(side.active_pairs()).minCoeff() > least_laplace_gap;
  };
  return weights.direct != 0 && weights.exchanged == 0 && !variant.damped &&
         left.factor_count > 0 && has_gap(left) && has_gap(right);
}

bool laplace_is_cheaper(const PairSide& left, const PairSide& right) {
  const auto pairs = static_cast<double>(left.active_pairs() * right.active_pairs());
  const double rows = (laplace_rows(left) + laplace_rows(right)) / 2;
  return rows * static_cast<double>(left.factor_count) < pairs;
}

double sum_by_laplace(PairSide& left, PairSide& right, double weight) {
  const Phase phase("second-order contractions");
  Vector gaps(left.active_pairs() + right.active_pairs());
  gaps << gaps_of(left).tail(left.active_pairs()), gaps_of(right).tail(right.active_pairs());
  const LaplaceKernel kernel(gaps.minCoeff(), gaps.maxCoeff(), laplace_tolerance(left) / 10);
  LaplaceSide first(left, kernel);
  const Matrix moments = first.moments();
  if (&left == &right) {
    if (left.with_derivative) first.add_derivatives(moments, weight);
    return -weight * moments.squaredNorm();
  }
  LaplaceSide second(right, kernel);
  const Matrix others = second.moments();
  if (left.with_derivative) {
    first.add_derivatives(others, weight);
    second.add_derivatives(moments, weight);
  }
  return -weight * inner(moments, others);
}

double laplace_memory(const System& system, int channels) {
  const auto pairs =
      static_cast<double>(system.basis().size() * system.molecule().spin_counts()[0]);
  const double factors =
      half_transform_memory(system) * system.team().size() / sizeof(double) / pairs;
  // Each side's triangles and square, and a bin's triangles and rows.
  return pairs < 4 * factors ? 0 : sizeof(double) * (9.0 * channels + 6) * factors * factors;
}

}  // namespace oepdh::detail
