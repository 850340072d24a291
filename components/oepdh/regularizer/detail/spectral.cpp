#include "oepdh/regularizer/detail/spectral.hpp"

#include <fmt/format.h>

#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh::detail {

Matrix from_spectrum(const MatrixView& vectors, const Vector& values) {
  return product_nt(vectors * values.asDiagonal(), vectors);
}

Matrix spectral_derivatives(
    const Matrix& matrix, const Matrix& weights,
    const std::function<double(const Vector& x, Index k, Index l)>& quotient) {
  const Spectrum spectrum = diagonalise(matrix);
  Matrix derivatives = transform(weights, spectrum.vectors);
  for (Index l = 0; l < derivatives.cols(); ++l) {
    for (Index k = 0; k < derivatives.rows(); ++k)
      derivatives(k, l) *= quotient(spectrum.values, k, l);
  }
  return back_transform(derivatives, spectrum.vectors);
}

void require_positive(std::string_view option, double value) {
  if (!(value > 0)) throw InputError(fmt::format("{} is {}; it must be above 0", option, value));
}

}  // namespace oepdh::detail
