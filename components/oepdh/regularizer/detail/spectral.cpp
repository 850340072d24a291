#include "oepdh/regularizer/detail/spectral.hpp"

#include <fmt/core.h>

#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh::detail {

Matrix from_spectrum(const MatrixView& vectors, const Vector& values) {
  return product_nt(vectors * values.asDiagonal(), vectors);
}

void require_positive(std::string_view option, double value) {
  if (!(value > 0)) throw InputError(fmt::format("{} is {}; it must be above 0", option, value));
}

}  // namespace oepdh::detail
