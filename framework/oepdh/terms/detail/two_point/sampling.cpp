#include "oepdh/terms/detail/two_point/sampling.hpp"

#include "oepdh/grid/detail/block_terms.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/numerics.hpp"
#include "oepdh/support/parallel.hpp"

namespace oepdh::detail {

Matrix moments_on_points(const Matrix& values, const Matrix& density, Index count) {
  const Matrix applied = product(values.topRows(count), density);
  Matrix moments = Matrix::Zero(count, 4);
  for (Index mu = 0; mu < applied.cols(); ++mu) {
    for (Index band = 0; band < 4; ++band)
      moments.col(band) +=
          applied.col(mu).cwiseProduct(values.col(mu).segment(band * count, count));
  }
  moments.rightCols(3) *= 2;
  return moments;
}

TwoPointValues evaluate_kernel(const TwoPointKernel& kernel, const DensitySamples& samples,
                               const Team& team, bool with_forces) {
  TwoPointValues values = kernel.evaluate(
      samples.variables, with_forces, [&](const Matrix& columns, Index count, const AddPairs& add) {
        return sum_over_pairs(samples.points, team, columns, count, add);
      });
  const auto fits = [&](const Matrix& part) {
    return part.rows() == samples.variables.rows() && part.cols() == (with_forces ? 6 : 3);
  };
  if (!fits(values.derivatives) || (samples.variables.cols() > 2 && !fits(values.changes)))
    throw PolicyError("a TwoPointKernel must give a row for each point: see TwoPointValues");
  return values;
}

// The ranks join their points, so they must agree on the planes.
const SampledDensity& SampledDensity::of(const Context& context, const Matrix& change) {
  Planes planes =
      Folding(context, change.size() > 0 ? SpinMatrices{change} : SpinMatrices{}).planes();
  for (const double other : context.system().team().gather(planes))
    planes &= static_cast<Planes>(other);
  return context.cached(cache_key<SampledDensity>(planes),
                        [&] { return SampledDensity(context, planes); });
}

SampledDensity::SampledDensity(const Context& context, Planes planes)
    : system_(&context.system()),
      folding_(*system_, planes),
      grid_(&folding_.grid(GridUse::two_point)),
      evaluator_(system_->basis()),
      density_(folding_.even_part(total_density(context.wavefunction()))) {
  for (const GridBlock& block : *grid_) starts_.push_back(starts_.back() + block.points.rows());
  places_.resize(starts_.back(), 4);
  for (std::size_t b = 0; const GridBlock& block : *grid_)
    places_.middleRows(starts_[b++], block.points.rows()) << block.points, block.weights;
  moments_ = moments(density_);
}

Matrix SampledDensity::moments(const Matrix& density) const {
  Matrix all(places_.rows(), 4);
  parallel_for(std::ssize(*grid_), [&](Index b, int /*thread*/) {
    const GridBlock& block = (*grid_)[b];
    const Index count = block.points.rows();
    all.middleRows(starts_[b], count) =
        moments_on_points(evaluator_.values(block.points, 1, block.shells),
                          density(block.functions, block.functions), count);
  });
  return all;
}

DensitySamples SampledDensity::samples(const Matrix& change) const {
  DensitySamples samples{{{}, folding_.planes(), system_->molecule().atoms[0].position}, {}, {}};
  for (Index k = 0; k < moments_.rows(); ++k) {
    if (moments_(k, 0) > numerics.grids.two_point_density) samples.own_rows.push_back(k);
  }
  const Team& team = system_->team();
  const Vector counts = team.gather(static_cast<double>(samples.own_rows.size()));
  samples.first_own = static_cast<Index>(counts.head(team.rank()).sum());
  const bool changes = change.cols() > 0;
  Matrix table = Matrix::Zero(static_cast<Index>(counts.sum()), changes ? 8 : 6);
  for (Index row = samples.first_own; const Index k : samples.own_rows) {
    const auto gradient = moments_.row(k).tail<3>();
    table.row(row).head<6>() << places_.row(k), moments_(k, 0), gradient.squaredNorm();
    if (changes)
      table.row(row).tail<2>() << change(k, 0), 2 * gradient.dot(change.row(k).tail<3>());
    ++row;
  }
  table = team.sum(std::move(table));
  samples.points.places = table.leftCols(4);
  samples.variables = table.rightCols(table.cols() - 4);
  return samples;
}

TwoPointValues SampledDensity::values(const TwoPointKernel& kernel, const Matrix& change,
                                      bool with_forces) const {
  const DensitySamples all = samples(change);
  const auto own_part = [&](const Matrix& whole) {
    Matrix part = Matrix::Zero(places_.rows(), whole.cols());
    if (whole.cols() > 0)
      part(all.own_rows, Eigen::indexing::all) =
          whole.middleRows(all.first_own, std::ssize(all.own_rows));
    return part;
  };
  const auto [derivatives, changes] = evaluate_kernel(kernel, all, system_->team(), with_forces);
  return {own_part(derivatives), own_part(changes)};
}

Matrix SampledDensity::by_moments(const TwoPointValues& values) const {
  Matrix result(places_.rows(), 4);
  result << values.derivatives.col(1),
      2 * values.derivatives.col(2).asDiagonal() * moments_.rightCols(3);
  return weights().asDiagonal() * result;
}

Matrix SampledDensity::changed_by_moments(const TwoPointValues& values,
                                          const Matrix& change) const {
  Matrix result = by_moments({values.changes});
  const Vector by_sigma = weights().cwiseProduct(values.derivatives.col(2));
  result.rightCols(3) += 2 * by_sigma.asDiagonal() * change.rightCols(3);
  return result;
}

Matrix SampledDensity::by_density(const Matrix& by_moments) const {
  std::vector<Matrix> halves(thread_count(), Matrix::Zero(density_.rows(), density_.cols()));
  parallel_for(std::ssize(*grid_), [&](Index b, int thread) {
    const GridBlock& block = (*grid_)[b];
    Matrix factors = rows_of(b, by_moments);
    factors.col(0) /= 2;
    halves[thread](block.functions, block.functions) +=
        weighted_products(evaluator_.values(block.points, 1, block.shells), factors);
  });
  return folding_.whole(Matrix(2 * symmetric_part(sum_of(halves))));
}

}  // namespace oepdh::detail
