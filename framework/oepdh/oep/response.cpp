#include "oepdh/oep/response.hpp"

#include <algorithm>

#include "oepdh/support/blas.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh {

Response make_response(const PotentialBasis& basis, const Orbitals& orbitals) {
  Response response{Matrix(basis.size(), basis.size()), basis.occupied_virtual(orbitals),
                    basis.roughness};
  const Vector weights =
      (2 * orbitals.occupation_differences().reshaped().array() /
       orbitals.energy_differences().reshaped().array().abs().max(numerics.oep.least_gap))
          .sqrt();
  Matrix weighted = large_matrix(weights.size(), basis.size());
  weighted = weights.asDiagonal() * response.couplings;
  multiply_by_transpose(response.matrix, {weighted, Op::transposed});
  response.matrix *= -1;
  return response;
}

PseudoInverse definite_inverse(const Matrix& matrix) {
  const Matrix root = orthonormalise(-matrix, 1e-15 * matrix.norm() + 1e-300);
  return {-gram(root), root.cols()};
}

Index kept_rank(const Vector& magnitudes, double cutoff, const std::vector<Index>& earlier_ranks) {
  Index rank = (magnitudes.array() > cutoff).count();

  int changes = 0;
  for (std::size_t k = 1; k < earlier_ranks.size(); ++k) {
    changes += earlier_ranks[k] != earlier_ranks[k - 1] ? 1 : 0;
  }
  if (changes >= numerics.oep.tolerated_rank_changes) {
    rank = std::clamp(earlier_ranks.back(), (magnitudes.array() > 1.5 * cutoff).count(),
                      (magnitudes.array() > cutoff / 1.5).count());
  }

  constexpr double degenerate_ratio = 1 - 1e-3;
  while (rank > 0 && rank < magnitudes.size() &&
         magnitudes[rank] > degenerate_ratio * magnitudes[rank - 1]) {
    ++rank;
  }
  return rank;
}

}  // namespace oepdh
