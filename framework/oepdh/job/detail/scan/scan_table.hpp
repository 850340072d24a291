#pragma once

#include <string>

#include "oepdh/job/detail/output/csv.hpp"
#include "oepdh/job/detail/records/scan_records.hpp"

namespace oepdh::detail {

/// Those that tell points apart.
Columns identity_columns(const ScanPoint& point);

/// One row a point.
std::string format_scan_csv(const std::vector<ScanPoint>& points);
/// The geometries of a relaxed scan, as XYZ.
std::string format_scan_frames(const std::vector<ScanPoint>& points);
/// "h2o, 1dh, lambda = 0.5"
std::string point_label(const ScanPoint& point);

}  // namespace oepdh::detail
