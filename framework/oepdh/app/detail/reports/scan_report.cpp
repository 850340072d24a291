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

/// Each energy above the lowest of the points that differ from it in geometry alone, in the column
/// after the energy's.
void add_heights(const ScanRecord& scan, std::vector<TextRow>& rows) {
  const auto curve_of = [&](ScanPoint point) {
    for (const std::string& key : scan.geometry_variables.value_or(std::vector<std::string>{}))
      point.values[key] = 0.0;
    return point_label(point);
  };
  std::map<std::string, double> lowest;
  for (const ScanPoint& point : scan.points) {
    double& own = lowest.try_emplace(curve_of(point), HUGE_VAL).first->second;
    if (const auto& energy = point.outcome.solution.energy) own = std::min(own, energy->total);
  }
  const auto column = std::ssize(identity_columns(scan.points.front())) + 1;
  rows[0].emplace(rows[0].begin() + column, "kcal/mol");
  for (std::size_t k = 1; const ScanPoint& point : scan.points) {
    TextRow& row = rows[k++];
    std::string& cell = *row.emplace(row.begin() + column);
    if (const auto& energy = point.outcome.solution.energy)
      cell =
          fmt::format("{:.2f}", kcal_mol_per_hartree * (energy->total - lowest[curve_of(point)]));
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
    add_heights(scan, rows);
  const bool has_ip = std::ranges::any_of(scan.points, [](const ScanPoint& point) {
    return point.outcome.solution.levels().ip.has_value();
  });
  const bool in_solvent = std::ranges::any_of(scan.points, [](const ScanPoint& point) {
    return point.outcome.solution.energy && point.outcome.solution.energy->solvation;
  });
  if (!has_ip) return format_table(rows);
  return format_table(rows) + "\n" + note_on_ip_and_ea +
         (in_solvent ? note_on_ions_in_solvent : "");
}

}  // namespace oepdh::detail
