#include "oepdh/job/detail/fit/fit_search.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "oepdh/support/errors.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh::detail {
namespace {

Vector predicted_minimum(const Trial& base, const FreeParameters& parameters, double radius) {
  Box box = parameters.box();
  for (Index k = 0; k < box.lower.size(); ++k) {
    if (!parameters.all()[k].electronic) continue;
    box.lower[k] = std::max(box.lower[k], base.point()[k] - radius);
    box.upper[k] = std::min(box.upper[k], base.point()[k] + radius);
  }
  const Residuals residuals = [&](const Vector& point) { return base.residuals(point); };
  const Vector found = least_squares(residuals, base.point(), box, numerics.fit.flat_derivative);
  const Vector rounded = parameters.rounded(found);
  return parameters.assemble(rounded) ? rounded : found;
}

void add_round(FitSearch& search, const Vector& point, std::optional<double> rmsd, bool accepted,
               const FreeParameters& parameters, Journal& journal) {
  FitRound& round = search.rounds.emplace_back(FitRound{{}, rmsd, accepted});
  for (Index k = 0; k < point.size(); ++k) round.values.push_back(parameters.value(point, k));
  journal.say("round {}  {}: {}{}", search.rounds.size(),
              fmt::join(parameters.variant(point).overrides, " "),
              rmsd ? fmt::format("weighted RMSD {:.4f}", *rmsd) : search.obstacle + " fails",
              accepted ? "" : ", so the step is taken back");
}

[[noreturn]] void refuse_empty_training(const Trial& start, const SetPlan& plan) {
  for (const auto& [number, record] : start.records()) {
    if (record.converged()) continue;
    throw_failure({record.failure_kind(),
                   fmt::format("no training reaction is solved at the start, which --set changes; "
                               "{}: {}",
                               plan.species()[number].name, record.message)});
  }
  throw InputError("every training reaction has the weight 0");
}

}  // namespace

LinearFit linear_fit(const Trial& trial, const FreeParameters& parameters) {
  const Vector& point = trial.point();
  const Box box = parameters.box();
  return {trial.residuals(point).value(),
          residual_jacobian([&](const Vector& x) { return trial.residuals(x); }, point),
          trial.count(),
          {box.lower - point, box.upper - point}};
}

FreeParameters best_subset(SpeciesPool& pool, const FreeParameters& parameters,
                           const FitRequest& request, std::vector<SubsetRow>& rows) {
  constexpr int usual_folds = 5;
  const Trial start(pool, parameters, parameters.start(), false);
  if (start.count() == 0) refuse_empty_training(start, pool.plan());
  const LinearFit whole = linear_fit(start, parameters);
  const std::vector<std::vector<Index>> subsets = whole.best_subsets(request.subset);
  for (const std::vector<Index>& subset : subsets) {
    const LinearFit own = whole.only(subset);
    rows.push_back({{},
                    own.least_rmsd(),
                    own.cross_validated_rmsd(request.cross_validate > 0 ? request.cross_validate
                                                                        : usual_folds)});
    for (const Index k : subset) rows.back().parameters.push_back(parameters.all()[k].name);
  }
  // Where the errors are as good as gone, a further parameter gains nothing.
  const auto error = [](const SubsetRow& row) {
    return std::max(row.cross_validated_rmsd, numerics.fit.least_scatter);
  };
  return parameters.subset(subsets.at(std::ranges::min_element(rows, {}, error) - rows.begin()));
}

FitSearch search_parameters(SpeciesPool& pool, const FreeParameters& parameters, int most_rounds,
                            Journal& journal) {
  FitSearch search{Trial(pool, parameters, parameters.start(), true)};
  Trial& best = search.best;
  if (best.count() == 0) refuse_empty_training(best, pool.plan());
  add_round(search, best.point(), best.rmsd(), true, parameters, journal);
  for (double radius = numerics.fit.first_radius; !search.converged;) {
    const Vector point = predicted_minimum(best, parameters, radius);
    const double step = (point - best.point()).cwiseAbs().maxCoeff();
    const double before = best.rmsd();
    const double gain = before - best.residuals(point).value().norm();
    search.converged = !best.is_rough() && (step < numerics.fit.settled_step ||
                                            gain <= numerics.fit.settled_gain * before);
    if (search.converged || std::ssize(search.rounds) >= most_rounds) break;

    Trial trial(pool, parameters, point, false);
    const std::optional<double> after = best.rmsd_of(trial);
    const bool accepted = after && *after <= before;
    if (!after) search.obstacle = best.first_failure_in(trial);
    add_round(search, point, after, accepted, parameters, journal);
    if (accepted) {
      if (step < 0.99 * radius) search.obstacle.clear();
      if (before - *after > 0.5 * gain && search.obstacle.empty())
        radius = std::max(radius, 2 * step);
      best = std::move(trial);
    } else if (best.is_rough()) {
      best = Trial(pool, parameters, best.point(), false);
      if (best.count() == 0) refuse_empty_training(best, pool.plan());
      if (!after) radius = step / 3;
    } else {
      search.converged =
          after ? gain < numerics.fit.doubtful_gain * before : step < numerics.fit.step_at_obstacle;
      radius = std::min(radius, step) / 3;
    }
  }
  return search;
}

}  // namespace oepdh::detail
