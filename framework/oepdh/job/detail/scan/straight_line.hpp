#pragma once

#include <functional>

#include "oepdh/job/detail/records/scan_records.hpp"

namespace oepdh::detail {

/// The exact energy at any electrons, from those at the whole numbers around them: a straight line,
/// or for two fractions a flat plane on either side of a whole total. Nothing if one is unknown.
std::optional<double> energy_on_flat_plane(
    const Electrons& electrons, const std::function<std::optional<double>(Electrons)>& at_whole);

/// Gives each point with `electrons` its deviation from that. Points belong together if they differ
/// in these keys alone.
void add_deviations(std::vector<ScanPoint>& points, const std::vector<std::string>& electron_keys);

}  // namespace oepdh::detail
