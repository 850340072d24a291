#pragma once

#include <optional>

#include "oepdh/scf/context.hpp"

namespace oepdh::detail {

/// Σ_bj [(ab|ij) + (aj|bi)] z_bj for the rotations z of one channel with whole occupations. It
/// holds (μν|ij), so that a product costs far less than an exchange matrix.
class ExchangeHessian {
 public:
  /// The context must outlive it.
  ExchangeHessian(const Context& context, int channel, const Interaction& interaction);

  /// Each column holds one z, with z_ai in row a + i · virtual_count.
  [[nodiscard]] Matrix apply(const Matrix& rotations) const;
  /// (μν|ii), with a matrix for each i.
  [[nodiscard]] SymmetricStack orbital_potentials() const;

 private:
  void add_direct(const Matrix& rotations, Matrix& result) const;
  void add_crossed(const Matrix& rotations, Matrix& result) const;

  const Orbitals* orbitals_;
  const SymmetricStack* factors_;
  const Matrix* occupied_virtual_;
  std::vector<std::pair<Index, Index>> pairs_;  // i ≥ j, with the pairs ii first.
  Matrix pair_factors_;                         // B^P_ij, with one pair a row.
  Index batch_;
  std::vector<SymmetricStack> kept_;  // (μν|ij) of as many batches of pairs as memory allows.
};

}  // namespace oepdh::detail
