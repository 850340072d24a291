#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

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

/// Each energy above the lowest of its molecule and recipe, in the column after the energy's.
void add_heights(const std::vector<ScanPoint>& points, std::vector<TextRow>& rows) {
  std::map<std::pair<std::string, std::string>, double> lowest;
  for (const ScanPoint& point : points) {
    if (const auto& energy = point.outcome.solution.energy) {
      double& own = lowest.try_emplace({point.molecule, point.recipe}, HUGE_VAL).first->second;
      own = std::min(own, energy->total);
    }
  }
  const auto column = std::ssize(identity_columns(points.front())) + 1;
  rows[0].emplace(rows[0].begin() + column, "kcal/mol");
  for (std::size_t k = 1; const ScanPoint& point : points) {
    const auto& energy = point.outcome.solution.energy;
    TextRow& row = rows[k++];
    row.insert(row.begin() + column,
               energy ? fmt::format("{:.2f}",
                                    kcal_mol_per_hartree *
                                        (energy->total - lowest.at({point.molecule, point.recipe})))
                      : "");
  }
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
  if (std::ranges::any_of(scan.points,
                          [](auto& point) { return point.outcome.geometry.has_value(); }))
    add_heights(scan.points, rows);
  const bool has_ip = std::ranges::any_of(scan.points, [](const ScanPoint& point) {
    return point.outcome.solution.levels().ip.has_value();
  });
  return format_table(rows) + (has_ip ? std::string("\n") + note_on_ip_and_ea : "");
}

}  // namespace oepdh::detail
