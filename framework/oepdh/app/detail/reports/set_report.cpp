#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "oepdh/app/detail/report.hpp"
#include "oepdh/app/detail/text_table.hpp"
#include "oepdh/support/detail/strings.hpp"

namespace oepdh::detail {
namespace {

std::string decimals(std::optional<double> value, const char* absent = "-") {
  return value ? fmt::format("{:.3f}", *value) : absent;
}

/// Those of the rows that belong to a set.
template <class Row>
std::vector<Row> rows_of(const std::vector<Row>& rows, const SetRow& set) {
  std::vector<Row> found;
  std::ranges::copy_if(rows, std::back_inserter(found), [&](const Row& row) {
    return row.set == set.set && (!set.role || row.role == *set.role);
  });
  return found;
}

/// The lines under a set's reactions, with a column for each recipe and each published functional.
std::vector<TextRow> summary_rows(const std::vector<StatisticsRow>& recipes,
                                  const std::vector<PublishedRow>& published) {
  std::vector<TextRow> rows;
  for (const char* name : {"MAE", "mean error", "RMSD", "largest", "counted", "failed"})
    rows.push_back({name, "", ""});
  const auto add_column = [&](const ErrorSummary& errors, const std::string& failed) {
    const TextRow cells{decimals(errors.mae), decimals(errors.mean),        decimals(errors.rmsd),
                        decimals(errors.max), std::to_string(errors.count), failed};
    for (std::size_t k = 0; k < rows.size(); ++k) rows[k].push_back(cells[k]);
  };
  for (const StatisticsRow& recipe : recipes) {
    add_column(recipe.common, std::to_string(recipe.failed));
    if (recipe.density_driven) add_column(*recipe.density_driven, "-");
  }
  for (const PublishedRow& functional : published) add_column(functional.common, "-");
  return rows;
}

std::string set_table(const AssessmentRecord& assessment, const SetRow& set) {
  const std::vector<StatisticsRow> recipes = rows_of(assessment.statistics, set);
  const std::vector<PublishedRow> published = rows_of(assessment.published, set);
  std::vector<TextRow> rows{{"name", "equation", "reference"}};
  for (const StatisticsRow& column : recipes) {
    rows[0].push_back(single_line(column.recipe));
    if (column.density_driven) rows[0].emplace_back("density-driven");
  }
  for (const PublishedRow& column : published)
    rows[0].push_back(single_line(column.functional) + "*");
  const std::vector<ReactionRow> reactions = rows_of(assessment.reactions, set);
  for (std::size_t first = 0; first < reactions.size(); first += recipes.size()) {
    const ReactionRow& reaction = reactions[first];
    TextRow& row = rows.emplace_back(TextRow{
        single_line(reaction.name), single_line(reaction.equation), decimals(reaction.reference)});
    for (std::size_t k = 0; k < recipes.size(); ++k) {
      row.push_back(decimals(reactions[first + k].value, "failed"));
      if (recipes[k].density_driven) row.push_back(decimals(reactions[first + k].density_driven));
    }
    for (const PublishedRow& column : published) {
      const auto found = reaction.published.find(column.functional);
      row.push_back(found == reaction.published.end() ? "-" : decimals(found->second));
    }
  }
  rows.emplace_back();
  std::ranges::move(summary_rows(recipes, published), std::back_inserter(rows));
  std::string text = single_line(set.set);
  if (set.role) text += fmt::format(" ({})", name_of(*set.role));
  if (!set.description.empty()) text += ": " + single_line(set.description);
  text += fmt::format(" [{}]\n{}", set.unit, format_table(rows, 2));
  if (!published.empty()) text += "* Published with the set, in its authors' basis.\n";
  if (set.common != set.count) {
    text += fmt::format("The statistics use the {} of {} reactions that no recipe failed on.\n",
                        set.common, set.count);
  }
  return text + '\n';
}

std::string worst_table(const std::vector<ReactionRow>& worst) {
  std::vector<TextRow> rows{{"Largest errors", "recipe", "name", "equation", "error", "unit"}};
  for (const ReactionRow& row : worst) {
    rows.push_back({single_line(row.set), single_line(row.recipe), single_line(row.name),
                    single_line(row.equation), decimals(row.error), row.unit});
  }
  return format_table(rows, 4) + '\n';
}

/// Nothing for one parameter.
std::string correlation_table(const FitRecord& fit) {
  if (fit.parameters.size() < 2) return "";
  std::vector<TextRow> rows{{"correlations"}};
  for (Index k = 0; const FittedParameter& parameter : fit.parameters) {
    rows[0].push_back(single_line(parameter.name));
    TextRow& row = rows.emplace_back(TextRow{single_line(parameter.name)});
    for (const double value : fit.correlations.row(k++)) row.push_back(decimals(value));
  }
  return '\n' + format_table(rows, 1);
}

/// What constraints, cross-validation and a search of subsets add.
std::string selection_report(const FitRecord& fit) {
  std::string text;
  for (const std::string& line : fit.constrained)
    text += "Constrained: " + single_line(line) + '\n';
  if (fit.cross_validated_rmsd)
    text += fmt::format("Cross-validated weighted RMSD: {:.4f}\n", *fit.cross_validated_rmsd);
  if (fit.subsets) {
    std::vector<TextRow> rows{{"best subsets, at the start", "weighted RMSD", "cross-validated"}};
    for (const SubsetRow& row : *fit.subsets) {
      rows.push_back({single_line(fmt::format("{}", fmt::join(row.parameters, ","))),
                      decimals(row.weighted_rmsd), decimals(row.cross_validated_rmsd)});
    }
    text += format_table(rows, 1);
  }
  return text.empty() ? "" : '\n' + text;
}

std::string summary_label(const StatisticsRow& row) {
  return single_line(row.set.value_or(row.kind == "reactions" ? "all" : "all " + row.kind));
}

std::string assessment_summary(const AssessmentRecord& assessment) {
  std::vector<TextRow> rows{{"MAE", "unit", "count"}};
  for (const auto& recipe : assessment.recipes) rows[0].push_back(single_line(recipe.first));
  for (const auto* part : {&assessment.statistics, &assessment.overall}) {
    for (const StatisticsRow& row : *part) {
      if (rows.back().size() == rows[0].size())
        rows.push_back({summary_label(row), row.unit, std::to_string(row.common.count)});
      rows.back().push_back(decimals(row.common.mae));
    }
  }
  return format_table(rows, 2);
}

std::string fit_summary(const AssessmentRecord& assessment, const FitRecord& fit) {
  std::vector<TextRow> values{{"parameter", "start", "fitted", "standard error"}};
  for (const FittedParameter& row : fit.parameters) {
    values.push_back({single_line(row.name), fmt::to_string(row.start), fmt::to_string(row.value),
                      fmt::format("{:.2g}", row.standard_error)});
    if (row.at_bound) values.back().emplace_back("on its bound");
    if (!row.determined) values.back().emplace_back("not determined");
  }
  std::vector<TextRow> errors{
      {"role", "set", "unit", "count", "failed", "MAE at start", "MAE", "RMSD at start", "RMSD"}};
  for (const Role role : {Role::training, Role::test}) {
    for (const auto& [fitted, at_start] : {std::tie(assessment.statistics, fit.start_statistics),
                                           std::tie(assessment.overall, fit.start_overall)}) {
      for (std::size_t k = 0; const StatisticsRow& row : fitted) {
        const ErrorSummary& start = at_start.at(k++).common;
        if (row.role != role) continue;
        errors.push_back({name_of(role), summary_label(row), row.unit,
                          std::to_string(row.common.count), std::to_string(row.failed),
                          decimals(start.mae), decimals(row.common.mae), decimals(start.rmsd),
                          decimals(row.common.rmsd)});
      }
    }
  }
  return fmt::format("{}\n{}\n{} after {} rounds, with a weighted RMSD of {:.4f}.\n",
                     format_table(values, 1) + correlation_table(fit) + selection_report(fit),
                     format_table(errors, 3), fit.converged ? "Settled" : "NOT CONVERGED",
                     fit.rounds.size(), fit.weighted_rmsd);
}

}  // namespace

std::string format_set_report(const AssessmentRecord& assessment,
                              const std::optional<FitRecord>& fit) {
  std::string text;
  for (const SetRow& set : assessment.sets) text += set_table(assessment, set);
  for (const SpeciesRow& species : assessment.species) {
    if (species.status == SolveStatus::converged) continue;
    text += fmt::format("Failed: {}, {} ({})\n", single_line(species.name),
                        single_line(species.recipe), name_of(species.status));
  }
  if (!text.ends_with("\n\n")) text += '\n';
  if (assessment.worst) text += worst_table(*assessment.worst);
  return text + (fit ? fit_summary(assessment, *fit) : assessment_summary(assessment));
}

}  // namespace oepdh::detail
