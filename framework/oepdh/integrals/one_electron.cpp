#include "oepdh/integrals/one_electron.hpp"

#include "oepdh/integrals/detail/shell_pairs.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh {
namespace {

template <std::size_t count>
std::array<Matrix, count> one_body(detail::OneBody kind, const BasisSet& basis,
                                   const Molecule& molecule = {}) {
  const Phase phase("one-electron integrals");
  const detail::EngineShells shells(basis);
  const auto offsets = basis.offsets();
  std::vector<detail::OneBodyEngine> engines;
  for (int thread = 0; thread < thread_count(); ++thread) {
    engines.emplace_back(kind, shells, molecule);
  }
  std::array<Matrix, count> matrices;
  matrices.fill(Matrix::Zero(basis.size(), basis.size()));
  parallel_for(std::ssize(basis.shells), [&](Index row, int thread) {
    const int p = static_cast<int>(row);
    for (int q = 0; q <= p; ++q) {
      const double* const* blocks = engines[thread].compute(p, q);
      for (std::size_t k = 0; k < count; ++k) {
        detail::place_block(blocks[k], basis, offsets, {p, q}, matrices[k]);
      }
    }
  });
  return matrices;
}

}  // namespace

Matrix overlap_matrix(const BasisSet& basis) {
  return one_body<1>(detail::OneBody::overlap, basis)[0];
}

Matrix kinetic_matrix(const BasisSet& basis) {
  return one_body<1>(detail::OneBody::kinetic, basis)[0];
}

Matrix nuclear_attraction_matrix(const BasisSet& basis, const Molecule& molecule) {
  return one_body<1>(detail::OneBody::nuclear_attraction, basis, molecule)[0];
}

std::array<Matrix, 3> position_matrices(const BasisSet& basis) {
  return one_body<3>(detail::OneBody::position, basis);
}

}  // namespace oepdh
