#include "oepdh/oep/potential_basis.hpp"

#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh {

Vector PotentialBasis::project(const MatrixView& density) const {
  return product(team.join_columns(elements.contract(density).transpose(), combinations.rows()),
                 combinations)
      .transpose();
}

Matrix PotentialBasis::matrix(const Vector& coefficients) const {
  // The f_k nearly cancel, so all ranks must take the very same coefficients.
  const Vector raw = team.broadcast(product(combinations, coefficients));
  const auto [first, count] = team.share(raw.size());
  return team.sum(elements.expand(raw.segment(first, count)));
}

Vector PotentialBasis::values(const Points& points, const Vector& coefficients) const {
  return product(functions(points), product(combinations, coefficients));
}

Matrix PotentialBasis::occupied_virtual(const Orbitals& orbitals) const {
  Matrix raw = elements.transform(orbitals.virtuals(), orbitals.occupied());
  if (!team.is_alone()) raw = team.join_columns(raw, combinations.rows());
  return product(raw, combinations);
}

}  // namespace oepdh
