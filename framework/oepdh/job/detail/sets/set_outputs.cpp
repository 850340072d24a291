#include "oepdh/job/detail/sets/set_outputs.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "oepdh/job/detail/output/csv.hpp"
#include "oepdh/job/detail/output/outputs.hpp"
#include "oepdh/job/detail/records/json.hpp"
#include "oepdh/job/detail/sets/set_latex.hpp"

namespace oepdh::detail {
namespace {

/// These keys of each row. Numbers get four decimals, which is under what the solver settles.
std::string csv_of_rows(const Json& rows, std::vector<std::string> keys) {
  if (rows.front().contains("role")) keys.insert(keys.begin() + 1, "role");
  std::vector<Columns> table;
  for (const Json& row : rows) {
    table.emplace_back();
    for (const std::string& key : keys) table.back().emplace_back(key, row.value(key, Json()));
  }
  return format_csv(table, "{:.4f}");
}

std::string reactions_csv(const AssessmentRecord& assessment) {
  std::vector<std::string> keys{"set",   "name", "recipe", "value",  "reference",
                                "error", "unit", "status", "message"};
  Json rows;
  for (const ReactionRow& reaction : assessment.reactions) {
    Json& row = rows.emplace_back(as_json(reaction));
    for (const auto& [functional, value] : reaction.published) {
      const std::string key = "published " + functional;
      if (std::ranges::count(keys, key) == 0) keys.push_back(key);
      row[key] = value;
    }
  }
  keys.emplace_back("equation");
  if (assessment.density_recipe) keys.emplace_back("density_driven");
  return csv_of_rows(rows, keys);
}

std::string statistics_csv(const AssessmentRecord& assessment) {
  Json rows = as_json(assessment.statistics);
  for (const PublishedRow& row : assessment.published)
    rows.emplace_back(as_json(row))["recipe"] = "published " + row.functional;
  return csv_of_rows(rows,
                     {"set", "recipe", "count", "failed", "mae", "mean", "rmsd", "max", "unit"});
}

}  // namespace

void write_set_outputs(ResultRecord& result, const OutputFiles& files, Journal& journal) {
  const AssessmentRecord& assessment = result.assessment.value();
  write_tables(result, files, journal,
               {{"--output", files.output, [&] { return result.fit.value().recipe; }},
                {"--latex", files.latex, [&] { return format_set_latex(assessment, result.fit); }},
                {"--csv", files.csv, [&] { return reactions_csv(assessment); }},
                {"--statistics", files.statistics, [&] { return statistics_csv(assessment); }}});
}

}  // namespace oepdh::detail
