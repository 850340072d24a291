#include "oepdh/job/detail/fit/linear_fit.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh::detail {
namespace {

using Subset = std::vector<Index>;

/// Of all rows, after the step that is best for those with a weight.
Vector residuals_after_fit(const LinearFit& fit, const Vector& weights) {
  const auto after = [&](const Vector& step) -> Vector {
    return fit.residuals + fit.jacobian * step;
  };
  const Residuals weighted = [&](const Vector& step) {
    return Vector(weights.cwiseProduct(after(step)));
  };
  return after(least_squares(weighted, Vector::Zero(fit.jacobian.cols()), fit.steps,
                             numerics.fit.flat_derivative));
}

class SubsetSearch {
 public:
  explicit SubsetSearch(const LinearFit& fit)
      : normal_(product_tn(fit.jacobian, fit.jacobian)),
        slopes_(fit.jacobian.transpose() * fit.residuals) {
    normal_.diagonal().array() += std::pow(numerics.fit.flat_derivative, 2);
  }

  [[nodiscard]] Subset best_of_all(Index size) const {
    std::vector<bool> taken(slopes_.size());
    std::fill_n(taken.begin(), size, true);
    Best best;
    do {
      Subset subset;
      for (Index k = 0; k < slopes_.size(); ++k) {
        if (taken[k]) subset.push_back(k);
      }
      offer(subset, best);
    } while (std::prev_permutation(taken.begin(), taken.end()));
    return best.subset;
  }

  /// Adds the best parameter, and then swaps one at a time while that gains.
  [[nodiscard]] Subset best_by_swaps(Subset smaller) const {
    Best best;
    smaller.push_back(-1);
    offer_replacements(smaller, smaller.size() - 1, best);
    for (Subset last; last != best.subset;) {
      last = best.subset;
      for (std::size_t place = 0; place < last.size(); ++place)
        offer_replacements(last, place, best);
    }
    std::ranges::sort(best.subset);
    return best.subset;
  }

 private:
  struct Best {
    Subset subset;
    double gain = -1;
  };

  void offer(const Subset& subset, Best& best) const {
    const Vector slopes = slopes_(subset);
    const double gain = slopes.dot(Matrix(normal_(subset, subset)).llt().solve(slopes));
    if (gain > best.gain) best = {subset, gain};
  }

  void offer_replacements(Subset subset, std::size_t place, Best& best) const {
    for (Index k = 0; k < slopes_.size(); ++k) {
      if (std::ranges::count(subset, k) > 0) continue;
      subset[place] = k;
      offer(subset, best);
    }
  }

  Matrix normal_;
  Vector slopes_;
};

}  // namespace

LinearFit LinearFit::only(const Subset& chosen) const {
  return {residuals,
          jacobian(Eigen::indexing::all, chosen),
          count,
          {steps.lower(chosen), steps.upper(chosen)}};
}

double LinearFit::least_rmsd() const {
  return residuals_after_fit(*this, Vector::Ones(residuals.size())).head(count).norm();
}

double LinearFit::cross_validated_rmsd(int folds) const {
  double sum = 0;
  for (Index fold = 0; fold < std::min<Index>(folds, count); ++fold) {
    const auto left_out = Eigen::seq(fold, count - 1, folds);
    Vector weights = Vector::Ones(residuals.size());
    weights(left_out).setZero();
    sum += residuals_after_fit(*this, weights)(left_out).squaredNorm();
  }
  return std::sqrt(sum);
}

std::vector<Subset> LinearFit::best_subsets(Index largest) const {
  const SubsetSearch search(*this);
  std::vector<Subset> found;
  double choices = 1;
  for (Index size = 1; size <= std::min(largest, jacobian.cols()); ++size) {
    choices *= static_cast<double>(jacobian.cols() - size + 1) / static_cast<double>(size);
    found.push_back(choices <= numerics.fit.most_subsets ? search.best_of_all(size)
                                                         : search.best_by_swaps(found.back()));
  }
  return found;
}

}  // namespace oepdh::detail
