#include "oepdh/regularizer/smoothing.hpp"

#include "oepdh/regularizer/detail/spectral.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh {

void Smoothing::validate() const { detail::require_positive("strength", strength); }

PseudoInverse Smoothing::invert(const Response& response) const {
  return definite_inverse(response.matrix - strength * response.roughness);
}

}  // namespace oepdh
