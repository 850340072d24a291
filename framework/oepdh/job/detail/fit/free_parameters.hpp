#pragma once

#include <optional>
#include <string>
#include <vector>

#include "oepdh/job/detail/sets/species_worker.hpp"
#include "oepdh/support/detail/least_squares.hpp"

namespace oepdh::detail {

/// A number of a recipe that a fit may change.
struct FreeParameter {
  std::string name;  ///< As it was asked for.
  std::string key;   ///< As --set takes it.
  double start = 0;
  Bounds bounds{};
  double scale = 1;        ///< The unit in which the fit counts it.
  bool electronic = true;  ///< Whether it changes more than the dispersion.
};

/// A point holds each parameter over its scale.
class FreeParameters {
 public:
  /// Refuses names that are no numbers of the job's recipe, and bounds that make no sense.
  FreeParameters(const Job& job, const RecipeList& recipe_list);

  [[nodiscard]] const std::vector<FreeParameter>& all() const { return all_; }
  /// The parameters that constraints have made expressions of the others, as overrides.
  [[nodiscard]] const std::vector<std::string>& constrained() const { return constrained_; }
  /// With all others held at their start.
  [[nodiscard]] FreeParameters subset(const std::vector<Index>& chosen) const;
  /// The squares of these sum to the ridge's penalty. Empty without one.
  [[nodiscard]] Vector penalties(const Vector& point) const;
  [[nodiscard]] Vector start() const;
  [[nodiscard]] Box box() const;
  [[nodiscard]] double value(const Vector& point, Index k) const;
  /// The nearest point whose values have the few digits that a recipe is written with.
  [[nodiscard]] Vector rounded(Vector point) const;
  [[nodiscard]] Variant variant(const Vector& point) const;
  /// Nothing where a policy refuses a value.
  [[nodiscard]] std::optional<Assembly> assemble(const Vector& point) const;
  /// A small step of one parameter from a point, on a side that is allowed, and its override.
  [[nodiscard]] std::pair<double, std::string> neighbour(const Vector& point, Index k) const;

 private:
  const RecipeList& recipe_list_;
  double ridge_;
  std::vector<FreeParameter> all_;
  std::vector<std::string> constrained_;
  std::vector<std::string> held_;  // Overrides too: a bound may have moved a start.
};

}  // namespace oepdh::detail
