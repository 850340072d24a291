#include <fmt/format.h>

#include <algorithm>

#include "oepdh/app/detail/report.hpp"
#include "oepdh/job/detail/scan_table.hpp"
#include "oepdh/support/units.hpp"

namespace oepdh::detail {
namespace {

using Row = std::vector<std::string>;

Row report_row(const ResultJson& point) {
  Row row;
  for (const ResultJson& column : identity_columns(point)) row.push_back(plain_cell(column[1]));
  const ResultJson energy = point_value(point, "energy", "total");
  row.push_back(energy.is_null() ? "" : fmt::format("{:.8f}", energy.get<double>()));
  for (const char* key : {"homo", "lumo", "ip", "ea"}) {
    const ResultJson level = point_value(point, "frontier", key);
    row.push_back(level.is_null() ? ""
                                  : fmt::format("{:.4f}", level.get<double>() * ev_per_hartree));
  }
  row.push_back(plain_cell(point.at("status")));
  return row;
}

}  // namespace

std::string format_scan_report(const ResultJson& result) {
  std::vector<Row> rows(1);
  for (const ResultJson& column : identity_columns(result.at("points").front())) {
    rows[0].push_back(plain_cell(column[0]));
  }
  rows[0].insert(rows[0].end(), {"energy/Eh", "HOMO/eV", "LUMO/eV", "IP/eV", "EA/eV", "status"});
  for (const ResultJson& point : result.at("points")) rows.push_back(report_row(point));
  std::vector<std::size_t> widths(rows[0].size());
  for (const Row& row : rows) {
    for (std::size_t c = 0; c < row.size(); ++c) widths[c] = std::max(widths[c], row[c].size());
  }
  std::string text;
  for (const Row& row : rows) {
    for (std::size_t c = 0; c < row.size(); ++c) {
      text += fmt::format("{:>{}}{}", row[c], widths[c], c + 1 < row.size() ? "  " : "\n");
    }
  }
  return text;
}

}  // namespace oepdh::detail
