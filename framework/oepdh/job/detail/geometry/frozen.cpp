#include "oepdh/job/detail/geometry/frozen.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "oepdh/derivatives/displacement.hpp"
#include "oepdh/job/detail/store/geometry_state.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/units.hpp"

namespace oepdh::detail {
namespace {

using CoordinateKind = InternalCoordinate::Kind;

constexpr double radians_per_degree = std::numbers::pi / 180;
/// From here on, in degrees, an angle is kept straight.
constexpr double straight_angle = 179.9;

/// Of a value, in bohr or radians.
double unit_of(const FrozenCoordinate& coordinate, LengthUnit units) {
  if (coordinate.atoms.size() > 2) return radians_per_degree;
  return units == LengthUnit::bohr ? 1 : 1 / angstrom_per_bohr;
}

InternalCoordinate internal(const std::vector<int>& atoms) {
  constexpr std::array kinds{CoordinateKind::distance, CoordinateKind::angle,
                             CoordinateKind::torsion};
  return {kinds.at(atoms.size() - 2), {atoms.begin(), atoms.end()}};
}

void check_frozen(const FrozenCoordinate& coordinate, const Molecule& molecule) {
  const std::vector<int>& atoms = coordinate.atoms;
  const auto require = [&](bool holds, const std::string& need) {
    if (!holds) throw InputError("--freeze {}: {}", frozen_text(coordinate), need);
  };
  require(atoms.size() >= 2 && atoms.size() <= 4, "name two, three or four atoms");
  for (const int atom : atoms) {
    require(atom >= 0 && atom < std::ssize(molecule.atoms),
            fmt::format("the atoms are numbered from 1 to {}", molecule.atoms.size()));
    require(std::ranges::count(atoms, atom) == 1, "name each atom once");
  }
  const double value = coordinate.value.value_or(1);
  require(std::isfinite(value), "the value must be finite");
  require(atoms.size() != 2 || value > 0, "a distance is above 0");
  require(atoms.size() != 3 || (value > 0 && value <= 180), "an angle is above 0 and at most 180");
}

/// A straight angle has no derivative that says which way to bend it.
void bend_slightly(const InternalCoordinate& angle, Vector& geometry) {
  if (std::sin(angle.value(geometry)) > 1e-3) return;
  const Eigen::Vector3d arm =
      geometry.segment<3>(3 * angle.atoms[0]) - geometry.segment<3>(3 * angle.atoms[1]);
  geometry.segment<3>(3 * angle.atoms[0]) += 0.02 * arm.norm() * arm.unitOrthogonal();
}

}  // namespace

std::string frozen_text(const FrozenCoordinate& coordinate) {
  std::vector<int> numbers = coordinate.atoms;
  for (int& number : numbers) ++number;
  return fmt::format("{}{}", fmt::join(numbers, ","),
                     coordinate.value ? fmt::format("={}", *coordinate.value) : "");
}

std::vector<FrozenCoordinate> with_values(std::vector<FrozenCoordinate> frozen,
                                          const Molecule& molecule, LengthUnit units) {
  const Vector geometry = flattened(positions_of(molecule));
  for (FrozenCoordinate& one : frozen) {
    check_frozen(one, molecule);
    const auto is_same = [&](const FrozenCoordinate& other) {
      return other.atoms == one.atoms ||
             other.atoms == std::vector(one.atoms.rbegin(), one.atoms.rend());
    };
    if (std::ranges::count_if(frozen, is_same) > 1)
      throw InputError("--freeze names {} twice", one.label());
    if (!one.value) one.value = internal(one.atoms).value(geometry) / unit_of(one, units);
    if (one.atoms.size() == 3 && *one.value > straight_angle) one.value = 180;
    check_frozen(one, molecule);
  }
  require_defined_dihedrals(frozen, geometry);
  return frozen;
}

std::pair<GeometrySpace, Vector> optimization_start(const Job& job, const Molecule& molecule) {
  GeometrySpace space{molecule, job.field == Position{}};
  GeometrySpace nearly = space;  // With straight angles a little bent.
  Vector geometry = flattened(positions_of(molecule));
  for (const FrozenCoordinate& one : with_values(job.freeze, molecule, job.units)) {
    InternalCoordinate coordinate = internal(one.atoms);
    const double unit = unit_of(one, job.units);
    const bool is_angle = coordinate.kind == CoordinateKind::angle;
    const bool is_straight = is_angle && one.value > straight_angle;
    coordinate.origin = unit * (is_straight ? straight_angle : one.value.value());
    if (!is_straight || coordinate.value(geometry) < coordinate.origin) {
      if (is_angle) bend_slightly(coordinate, geometry);
      nearly.frozen.push_back(coordinate);
    }
    if (!is_straight) space.frozen.push_back(coordinate);
    for (Index axis = 0; is_straight && axis < 3; ++axis)
      space.frozen.push_back({CoordinateKind::bend, coordinate.atoms, axis});
  }
  geometry = with_frozen_values(space, with_frozen_values(nearly, geometry));
  return {std::move(space), std::move(geometry)};
}

void require_defined_dihedrals(const std::vector<FrozenCoordinate>& frozen,
                               const Vector& geometry) {
  constexpr double least_sine = 0.03;
  for (const FrozenCoordinate& one : frozen) {
    for (std::size_t first = 0; one.atoms.size() == 4 && first < 2; ++first) {
      const FrozenCoordinate angle{{one.atoms[first], one.atoms[first + 1], one.atoms[first + 2]}};
      if (std::sin(internal(angle.atoms).value(geometry)) > least_sine) continue;
      throw InputError(
          "--freeze: {} has no meaning, for {} is straight; freeze that angle too, at "
          "another value, or take other atoms",
          one.label(), angle.label());
    }
  }
}

}  // namespace oepdh::detail
