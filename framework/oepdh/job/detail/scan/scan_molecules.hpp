#pragma once

#include <optional>
#include <string>
#include <vector>

#include "oepdh/job/detail/failure.hpp"
#include "oepdh/job/detail/setup.hpp"

// The molecules of a scan, and the axes that change them and not the recipe.
namespace oepdh::detail {

/// Throws the InputError of a scan past limits::scan_points.
[[noreturn]] void refuse_scan_size();

enum class AxisKind { recipe, geometry, frozen, charge, alpha, beta };

struct ScanAxis : Axis {
  AxisKind kind = AxisKind::recipe;
};

/// A key that a recipe takes is the recipe's. Throws InputError for axes that do not go together.
std::vector<ScanAxis> classified_axes(const Job& job, const RecipeList& recipes, Journal& journal);

struct ScanMolecule {
  std::string label;  ///< As it was named, with "#2" for the second of several frames.
  Molecule molecule{};
  std::optional<JobError> failure{};       ///< Why its file could not be read.
  std::optional<Electrons> electrons{};    ///< Where an axis sets them.
  std::vector<FrozenCoordinate> frozen{};  ///< Of a relaxed scan, each with its value.
};

/// Each frame of the job's molecules at every value of those axes, with the last changing fastest.
std::vector<ScanMolecule> scan_molecules(const Job& job, const std::vector<ScanAxis>& axes,
                                         Journal& journal);

}  // namespace oepdh::detail
