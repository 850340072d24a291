#include "oepdh/oep/potential_basis.hpp"

#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh {

Vector PotentialBasis::project(const MatrixView& density) const {
  return product_tn(combinations, elements.contract(density));
}

Matrix PotentialBasis::matrix(const Vector& coefficients) const {
  return elements.expand(product(combinations, coefficients));
}

Vector PotentialBasis::values(const Points& points, const Vector& coefficients) const {
  return product(functions(points), product(combinations, coefficients));
}

Matrix PotentialBasis::occupied_virtual(const Orbitals& orbitals) const {
  const Matrix raw = product_tn(orbitals.virtuals(), elements.half_transform(orbitals.occupied()));
  return product(with_columns(raw, elements.size()), combinations);
}

}  // namespace oepdh
