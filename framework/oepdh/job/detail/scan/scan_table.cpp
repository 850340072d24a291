#include "oepdh/job/detail/scan/scan_table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "oepdh/job/detail/records/json.hpp"

namespace oepdh::detail {
namespace {

Columns csv_columns(const ScanPoint& point) {
  Columns columns = identity_columns(point);
  const SolutionRecord& solution = point.outcome.solution;
  const auto add = [&](const char* name, const auto& value) {
    columns.emplace_back(name, as_json(value));
  };
  add("status", point.outcome.status);
  add("iterations", solution.iterations.value_or(0));
  add("energy", solution.energy ? std::optional(solution.energy->total) : std::nullopt);
  const FrontierLevels levels = solution.levels();
  for_each_key(levels,
               [&](const char* name, const std::optional<double>& level) { add(name, level); });
  add("spin_squared", solution.spin_squared);
  add("dipole", solution.dipole ? std::optional(distance(*solution.dipole, {})) : std::nullopt);
  add("density_kind", solution.density_kind.value_or(""));
  add("title", point.title);
  add("message", point.outcome.message);
  if (point.deviation.keeps_key || point.deviation) {
    add("electrons_alpha", point.electrons ? std::optional((*point.electrons)[0]) : std::nullopt);
    add("electrons_beta", point.electrons ? std::optional((*point.electrons)[1]) : std::nullopt);
    add("deviation", point.deviation);
  }
  return columns;
}

}  // namespace

Columns identity_columns(const ScanPoint& point) {
  Columns columns{{"molecule", point.molecule}, {"recipe", point.recipe}};
  for (const auto& [key, value] : point.values) columns.emplace_back(key, as_json(value));
  return columns;
}

std::string format_scan_csv(const std::vector<ScanPoint>& points) {
  std::vector<Columns> rows;
  std::ranges::transform(points, std::back_inserter(rows), csv_columns);
  return format_csv(rows);
}

std::string format_scan_frames(const std::vector<ScanPoint>& points) {
  std::string frames;
  for (const ScanPoint& point : points) {
    if (!point.outcome.geometry) continue;
    // Without these signs, no reader takes a part of the label for a key of the comment.
    std::string label = point_label(point);
    std::ranges::replace(label, '=', ':');
    std::erase_if(label, [](char c) { return c == '"' || c == '\\'; });
    std::string frame = *point.outcome.geometry;
    frames +=
        frame.insert(frame.find('\n', frame.find('\n') + 1), fmt::format(" point=\"{}\"", label));
  }
  return frames;
}

std::string point_label(const ScanPoint& point) {
  std::string label = plain_cell(point.molecule) + ", " + plain_cell(point.recipe);
  for (const auto& [key, value] : point.values)
    label += fmt::format(", {} = {}", key, plain_cell(as_json(value)));
  return label;
}

}  // namespace oepdh::detail
