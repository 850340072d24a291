#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "oepdh/job/detail/fit/fit_search.hpp"
#include "oepdh/job/detail/outcome.hpp"
#include "oepdh/job/detail/sets/set_outputs.hpp"
#include "oepdh/job/detail/sets/set_results.hpp"
#include "oepdh/job/detail/setup.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/numerics.hpp"
#include "oepdh/support/version.hpp"

namespace oepdh::detail {
namespace {

/// Whether the standard error is under half the value, or under 0.1 of a value near 0.
bool is_determined(double value, double error) {
  return error < std::max(std::abs(value) / 2, 0.1);
}

void add_fitted_parameters(FitRecord& fit, const Trial& best, const FreeParameters& parameters,
                           int folds, Journal& journal) {
  const Vector& point = best.point();
  const auto freedom = static_cast<double>(std::max<Index>(1, best.count() - point.size()));
  const LinearFit linear = linear_fit(best, parameters);
  const Matrix& jacobian = linear.jacobian;
  fit.weighted_rmsd = linear.residuals.head(best.count()).norm();
  if (folds > 0) fit.cross_validated_rmsd = linear.cross_validated_rmsd(folds);
  const double noise = std::max(fit.weighted_rmsd, numerics.fit.least_scatter) / std::sqrt(freedom);
  const Vector errors = standard_errors(jacobian, noise);
  fit.correlations = error_correlations(jacobian, noise);
  for (Index k = 0; k < point.size(); ++k) {
    const FreeParameter& parameter = parameters.all()[k];
    const double value = parameters.value(point, k);
    const double error = errors[k] * parameter.scale;
    const bool at_bound = value <= parameter.bounds.lower || value >= parameter.bounds.upper;
    fit.parameters.push_back(
        {parameter.name, parameter.start, value, error, is_determined(value, error), at_bound});
    if (at_bound) journal.warn("'{}' ends on its bound, {}", parameter.name, value);
    if (is_determined(value, error)) continue;
    journal.warn(
        "the data do not determine '{}' ({:.4g} ± {:.2g}): leave it out of --free, or add "
        "reactions that depend on it and not on the others",
        parameter.name, value, error);
  }
}

/// All of a job that decides the fitted values, as the command would take it.
std::string fit_command(const Job& job, const SpeciesPool& pool) {
  const auto names = [](const std::vector<SetSource>& sets) {
    std::string text;
    for (const SetSource& set : sets) text += " " + set_label(set);
    return text;
  };
  std::string text = fmt::format("oepdh fit{} --recipe {} --free {}", names(job.sets),
                                 pool.recipe_list().labels().front(), fmt::join(job.fit.free, ","));
  for (const std::string& change : job.set) text += fmt::format(" --set '{}'", change);
  for (const auto& [name, weight] : job.fit.weights)
    text += fmt::format(" --weight {}={}", name, weight);
  for (const auto& [name, bounds] : job.fit.bounds) {
    const auto end = [](double x) { return std::isfinite(x) ? fmt::to_string(x) : ""; };
    text += fmt::format(" --bound {}={}:{}", name, end(bounds.lower), end(bounds.upper));
  }
  if (job.fit.hold_out > 0) text += fmt::format(" --hold-out {}", job.fit.hold_out);
  if (job.excitations.tamm_dancoff) text += " --tamm-dancoff";
  if (job.fit.ridge > 0) text += fmt::format(" --ridge {}", job.fit.ridge);
  for (const std::string& equation : job.fit.constraints)
    text += fmt::format(" --constraint '{}'", equation);
  if (job.fit.cross_validate > 0)
    text += fmt::format(" --cross-validate {}", job.fit.cross_validate);
  if (job.fit.subset > 0) text += fmt::format(" --subset {}", job.fit.subset);
  if (job.counterpoise)
    text += fmt::format(" --counterpoise{}{}", job.counterpoise->empty() ? "" : "=",
                        fmt::join(*job.counterpoise, ","));
  if (!job.fit.test.empty()) text += " --test" + names(job.fit.test);
  if (job.max_heavy_atoms) text += fmt::format(" --max-heavy-atoms {}", *job.max_heavy_atoms);
  for (const GivenOption& option : calculation_options(job)) {
    const auto* value = std::get_if<std::string>(&option.value);
    text += " --" + option.name + (value && !value->empty() ? " " + *value : "");
  }
  return text;
}

/// The comment above a fitted recipe.
std::string provenance(const FitRecord& fit, const AssessmentRecord& assessment,
                       const std::string& command) {
  std::vector<std::string> lines{
      fmt::format("Fitted by oepdh {} in {} rounds{}:", version(), fit.rounds.size(),
                  fit.converged ? "" : ", and NOT CONVERGED"),
      "  " + command};
  for (const FittedParameter& row : fit.parameters) {
    lines.push_back(fmt::format("{} = {} ± {:.2g}, from {}{}{}", row.name, row.value,
                                row.standard_error, row.start, row.at_bound ? ", on its bound" : "",
                                row.determined ? "" : ", not determined"));
  }
  for (const StatisticsRow& row : assessment.overall) {
    if (row.common.count == 0) continue;
    lines.push_back(fmt::format("{}: MAE {:.3f} and RMSD {:.3f} {} on {} reactions; {} failed",
                                name_of(row.role.value()), row.common.mae.value(),
                                row.common.rmsd.value(), row.unit, row.common.count, row.failed));
  }
  std::string text;
  for (const std::string& line : lines) text += "# " + single_line(line) + '\n';
  return text;
}

Recipe fitted_recipe(Recipe recipe, const Job& job, const SetPlan& plan) {
  std::vector<std::string> sets;
  for (const PlannedSet& set : plan.sets()) {
    if (set.role == Role::training) sets.push_back(set.name);
  }
  recipe.description =
      fmt::format("{} with {} fitted to {} in {}", recipe.name, fmt::join(job.fit.free, ", "),
                  fmt::join(sets, ", "), orbital_basis_name(job));
  if (!recipe.name.ends_with(" (fitted)")) recipe.name += " (fitted)";
  return recipe;
}

void fit_on_first_rank(SpeciesPool& pool, const FreeParameters& all, const Job& job,
                       Journal& journal, ResultRecord& result) {
  Omittable<std::vector<SubsetRow>> subsets;
  const FreeParameters parameters =
      job.fit.subset > 0 ? best_subset(pool, all, job.fit, subsets.emplace()) : all;
  const FitSearch search = search_parameters(pool, parameters, job.fit.rounds, journal);
  const std::vector variants{parameters.variant(parameters.start()),
                             parameters.variant(search.best.point())};
  journal.say("assessing the start and the result");
  const std::vector<SpeciesRecords> records =
      pool.solve(variants, pool.plan().needs({Role::training, Role::test}));
  const auto recipe = [&](std::size_t which) {
    const std::string label = pool.recipe_list().labels().front() + (which == 0 ? "" : " (fitted)");
    return std::vector<RecipeRecords>{
        {label, pool.recipe_list().assemble(variants[which]), records[which]}};
  };
  add_set_results(result, pool, recipe(1), job, journal);
  FitRecord fit{.converged = search.converged,
                .parameters = {},
                .weighted_rmsd = 0,
                .rounds = search.rounds,
                .start_statistics = set_statistics(pool.plan(), recipe(0)),
                .start_overall = overall_statistics(pool.plan(), recipe(0)),
                .recipe = {},
                .start_recipe = format_recipe(pool.recipe_list().recipes().front()),
                .correlations = {},
                .constrained = parameters.constrained(),
                .cross_validated_rmsd = {},
                .subsets = subsets};
  add_fitted_parameters(fit, search.best, parameters, job.fit.cross_validate, journal);
  const Recipe fitted =
      fitted_recipe(pool.recipe_list().assemble(variants[1]).source, job, pool.plan());
  fit.recipe = provenance(fit, *result.assessment, fit_command(job, pool)) + format_recipe(fitted);
  result.fit = std::move(fit);
  if (!search.obstacle.empty()) {
    journal.warn(
        "the fit stops where {} begins to fail, which is no minimum; --bound "
        "keeps it away from there",
        search.obstacle);
  }
  if (!search.converged) {
    result.converged = false;
    journal.add_failure(result,
                        {FailureKind::not_converged,
                         fmt::format("the fit has not settled after {} rounds, and its best "
                                     "values so far are given; the same command with more "
                                     "--rounds goes on from them",
                                     search.rounds.size())});
  }
  write_set_outputs(result, job.files, journal);
}

}  // namespace

void do_fit(const Job& job, const ErasedPipeline& pipeline, Journal& journal, JobOutcome& outcome) {
  SpeciesPool pool(job, pipeline, journal);
  const FreeParameters parameters(job, pool.recipe_list());
  pool.run(outcome.record,
           [&] { fit_on_first_rank(pool, parameters, job, journal, outcome.record); });
}

}  // namespace oepdh::detail
