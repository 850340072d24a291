#include "oepdh/oep/local_potential.hpp"

namespace oepdh {

LocalPotential zero_potential(Index function_count) {
  return {Matrix::Zero(function_count, function_count),
          [](const Points& points) -> Vector { return Vector::Zero(points.rows()); }};
}

LocalPotential sum_of(LocalPotential first, LocalPotential second) {
  return {first.matrix + second.matrix,
          [a = std::move(first.values), b = std::move(second.values)](const Points& points) {
            return Vector(a(points) + b(points));
          },
          first.charge + second.charge};
}

}  // namespace oepdh
