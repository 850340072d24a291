#include "oepdh/regularizer/trushin_goerling.hpp"

#include "oepdh/regularizer/detail/spectral.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh {

void TrushinGoerling::validate() const { detail::require_positive("threshold", threshold); }

PseudoInverse TrushinGoerling::invert(const Response& response) const {
  const Spectrum spectrum = diagonalise(-product_tn(response.couplings, response.couplings));
  const Index rank = kept_rank(-spectrum.values, threshold, response.earlier_ranks);
  const MatrixView kept = spectrum.vectors.leftCols(rank);
  return {back_transform(definite_inverse(transform(response.matrix, kept)).matrix, kept), rank};
}

}  // namespace oepdh
