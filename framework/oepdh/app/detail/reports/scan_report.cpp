#include <fmt/format.h>

#include <algorithm>

#include "oepdh/app/detail/report.hpp"
#include "oepdh/app/detail/text_table.hpp"
#include "oepdh/job/detail/output/csv.hpp"
#include "oepdh/job/detail/scan/scan_table.hpp"
#include "oepdh/support/units.hpp"

namespace oepdh::detail {
namespace {

TextRow report_row(const ScanPoint& point, bool with_deviation) {
  TextRow row;
  for (const auto& column : identity_columns(point)) row.push_back(plain_cell(column.second));
  const SolutionRecord& solution = point.outcome.solution;
  row.push_back(solution.energy ? fmt::format("{:.8f}", solution.energy->total) : "");
  if (with_deviation)
    row.push_back(point.deviation ? fmt::format("{:.4f}", *point.deviation * ev_per_hartree) : "");
  const FrontierLevels levels = solution.levels();
  for (const auto& level : {levels.homo, levels.lumo, levels.ip, levels.ea})
    row.push_back(level ? fmt::format("{:.4f}", *level * ev_per_hartree) : "");
  row.emplace_back(name_of(point.outcome.status));
  return row;
}

}  // namespace

std::string format_scan_report(const ScanRecord& scan) {
  std::vector<TextRow> rows(1);
  for (const auto& column : identity_columns(scan.points.front()))
    rows[0].push_back(plain_cell(column.first));
  const bool with_deviation = std::ranges::any_of(
      scan.points, [](const ScanPoint& point) { return point.electrons.has_value(); });
  rows[0].emplace_back("energy/Eh");
  if (with_deviation) rows[0].emplace_back("deviation/eV");
  rows[0].insert(rows[0].end(), {"HOMO/eV", "LUMO/eV", "IP/eV", "EA/eV", "status"});
  for (const ScanPoint& point : scan.points) rows.push_back(report_row(point, with_deviation));
  const bool has_ip = std::ranges::any_of(scan.points, [](const ScanPoint& point) {
    return point.outcome.solution.levels().ip.has_value();
  });
  return format_table(rows) + (has_ip ? std::string("\n") + note_on_ip_and_ea : "");
}

}  // namespace oepdh::detail
