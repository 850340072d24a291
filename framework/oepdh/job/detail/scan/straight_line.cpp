#include "oepdh/job/detail/scan/straight_line.hpp"

#include <cmath>
#include <map>

#include "oepdh/job/detail/scan/scan_table.hpp"

namespace oepdh::detail {

std::optional<double> energy_on_flat_plane(
    const Electrons& electrons, const std::function<std::optional<double>(Electrons)>& at_whole) {
  const double alpha = std::floor(electrons[0]);
  const double beta = std::floor(electrons[1]);
  const double a = electrons[0] - alpha;
  const double b = electrons[1] - beta;
  const double both = std::max(0.0, a + b - 1);
  const std::pair<Electrons, double> corners[] = {{{alpha, beta}, 1 - a - b + both},
                                                  {{alpha + 1, beta}, a - both},
                                                  {{alpha, beta + 1}, b - both},
                                                  {{alpha + 1, beta + 1}, both}};
  double sum = 0;
  for (const auto& [corner, weight] : corners) {
    if (weight < 1e-13) continue;
    // The energy does not tell the spins apart.
    std::optional<double> energy = at_whole(corner);
    if (!energy) energy = at_whole({corner[1], corner[0]});
    if (!energy) return std::nullopt;
    sum += weight * *energy;
  }
  return sum;
}

void add_deviations(std::vector<ScanPoint>& points, const std::vector<std::string>& electron_keys) {
  const auto group_of = [&](ScanPoint point) {
    for (const std::string& key : electron_keys) point.values.erase(key);
    return point_label(point);
  };
  std::map<std::pair<std::string, Electrons>, double> energies;
  for (const ScanPoint& point : points) {
    if (point.electrons && point.outcome.solution.energy)
      energies[{group_of(point), *point.electrons}] = point.outcome.solution.energy->total;
  }
  for (ScanPoint& point : points) {
    point.deviation.set_or_null({});
    if (!point.electrons || !point.outcome.solution.energy) continue;
    const std::string group = group_of(point);
    const auto exact = energy_on_flat_plane(*point.electrons, [&](Electrons whole) {
      const auto found = energies.find({group, whole});
      return found == energies.end() ? std::nullopt : std::optional(found->second);
    });
    if (exact) point.deviation = point.outcome.solution.energy->total - *exact;
  }
}

}  // namespace oepdh::detail
