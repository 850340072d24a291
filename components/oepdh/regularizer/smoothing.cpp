#include "oepdh/regularizer/smoothing.hpp"

#include "oepdh/regularizer/detail/spectral.hpp"
#include "oepdh/regularizer/detail/strength_choice.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh {

void Smoothing::validate() const {
  if (strength != automatic) detail::require_positive("strength", strength);
}

PseudoInverse Smoothing::invert(const Response& response) const {
  const double chosen = strength == automatic ? detail::settled_strength(response) : strength;
  PseudoInverse inverse = definite_inverse(response.matrix - chosen * response.roughness);
  if (strength == automatic) inverse.strength = chosen;
  return inverse;
}

ResponseSlopes Smoothing::differentiate(const Response& /*response*/, const PseudoInverse& inverse,
                                        const Matrix& by_inverse) const {
  const Matrix slopes = -transform(by_inverse, inverse.matrix);
  return {slopes, -inverse.strength.value_or(strength) * slopes};
}

}  // namespace oepdh
