#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "oepdh/io/cube.hpp"
#include "oepdh/job/detail/output/field_names.hpp"
#include "oepdh/job/job.hpp"

namespace oepdh::detail {

/// A job's FieldRequest, checked before the work starts.
struct FieldPlan {
  std::optional<Points> points{};
  std::vector<Field> columns{};
  CubeBox box{};
  std::vector<std::pair<Field, std::string>> cubes{};  ///< With their files.
  std::vector<std::string> warnings{};

  /// Whether a column or a cube is of one of these kinds.
  [[nodiscard]] bool wants(std::initializer_list<Field::Kind> kinds) const;
};

Points requested_points(const std::variant<std::string, Points, Bond>& source,
                        const Molecule& molecule, std::vector<std::string>& warnings);

/// An inversion has no model.
FieldPlan plan_fields(const Job& job, const System& system, const Model* model, bool two_spins);

/// How many states a result lists, if the basis has them.
int state_count(const ExcitationRequest& request, bool two_spins);

}  // namespace oepdh::detail
