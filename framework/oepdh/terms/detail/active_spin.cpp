#include "oepdh/terms/detail/active_spin.hpp"

#include <algorithm>
#include <numeric>

#include "oepdh/support/blas.hpp"

namespace oepdh::detail {
namespace {

/// In hartree. G errs by this times its slope, and by rounding over this.
constexpr double level_splitting = 1e-6;

/// The nearest levels that lie `spacing` apart or more. Each run of closer ones keeps its mean.
Vector spread_apart(const Vector& levels, double spacing) {
  std::vector<Index> order(levels.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](Index p) { return levels[p]; });
  struct Run {
    double mean;
    double count;
  };
  std::vector<Run> runs;
  for (const Index p : order) {
    Run run{levels[p], 1};
    while (!runs.empty() &&
           run.mean - runs.back().mean < spacing * (run.count + runs.back().count) / 2) {
      const double count = run.count + runs.back().count;
      run = {run.mean + (runs.back().mean - run.mean) * runs.back().count / count, count};
      runs.pop_back();
    }
    runs.push_back(run);
  }
  Vector spread(levels.size());
  auto next = order.begin();
  for (const auto [mean, count] : runs) {
    for (int k = 0; k < count; ++k) spread[*next++] = mean + spacing * (k - (count - 1) / 2);
  }
  return spread;
}

}  // namespace

ActiveSpin::ActiveSpin(const Context& context, int channel, Index frozen,
                       const Interaction& interaction, bool shared)
    : team_(&context.system().team()),
      own_(&context.own_occupied_virtual(channel, interaction)),
      occupied_count_(context.orbitals(channel).occupied_count()),
      virtual_count_(context.orbitals(channel).virtual_count()),
      first_virtual_(context.orbitals(channel).size() - virtual_count_),
      frozen_(std::min(frozen, occupied_count_)),
      shared_(shared && !team_->is_alone()),
      is_copied_(frozen_ > 0 || !team_->is_alone()),
      taken_(shared_ ? team_->share(virtual_count_) : Team::Share{0, virtual_count_}),
      levels_(context.orbitals(channel).energies) {
  take_levels();
  const Index total = context.system().factor_count(interaction);
  if (shared_) {
    copy_ = team_->to_rows(*own_, total, rows_of_ranks());
  } else if (is_copied_) {
    copy_ = team_->join_columns(own_->bottomRows(occupied_.size() * virtual_count_), total);
  }
}

void ActiveSpin::split_levels() {
  for (const auto& [first, count] :
       {std::pair{frozen_, std::max<Index>(0, first_virtual_ - frozen_)},
        {occupied_count_, levels_.size() - occupied_count_}})
    levels_.segment(first, count) = spread_apart(levels_.segment(first, count), level_splitting);
  take_levels();
}

void ActiveSpin::set_own_gap(double gap) {
  if (first_virtual_ < occupied_count_ && taken_.first == 0 && taken_.count > 0)
    virtuals_[0] = levels_[first_virtual_] + gap;
}

void ActiveSpin::take_levels() {
  occupied_ = levels_.segment(frozen_, occupied_count_ - frozen_);
  virtuals_ = levels_.segment(first_virtual_ + taken_.first, taken_.count);
}

RowSets ActiveSpin::rows_of_ranks() const {
  RowSets sets(team_->size());
  for (int rank = 0; rank < team_->size(); ++rank) {
    const auto [first, count] = team_->share(virtual_count_, rank);
    for (Index i = frozen_; i < occupied_count_; ++i) {
      for (Index a = first; a < first + count; ++a) sets[rank].push_back(a + i * virtual_count_);
    }
  }
  return sets;
}

Vector ActiveSpin::by_levels(const SpinDerivatives& derivatives) const {
  Matrix all = Matrix::Zero(levels_.size(), 1);
  all.middleRows(frozen_, occupied_.size()) = derivatives.by_occupied_energies;
  all.middleRows(first_virtual_ + taken_.first, taken_.count) += derivatives.by_virtual_energies;
  return shared_ ? team_->sum(std::move(all)) : team_->broadcast(std::move(all));
}

Matrix ActiveSpin::by_own_factors(Matrix by_factors) const {
  if (!is_copied_) return by_factors;
  Matrix own = large_matrix(own_->rows(), own_->cols());
  own.setZero();
  if (shared_) {
    team_->add_to_columns(by_factors, rows_of_ranks(), own);
  } else {
    own.bottomRows(by_factors.rows()) =
        by_factors.middleCols(team_->share(by_factors.cols()).first, own.cols());
  }
  return own;
}

}  // namespace oepdh::detail
