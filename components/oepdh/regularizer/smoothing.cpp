#include "oepdh/regularizer/smoothing.hpp"

#include "oepdh/regularizer/detail/spectral.hpp"
#include "oepdh/regularizer/detail/strength_choice.hpp"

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

}  // namespace oepdh
