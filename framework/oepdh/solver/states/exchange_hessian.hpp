#pragma once

#include <optional>

#include "oepdh/scf/context.hpp"

namespace oepdh::detail {

/// `rough` gives the soft roots of a Hessian to about a millihartree.
enum class Effort { exact, rough };

/// Σ_bj [(ab|ij) + (aj|bi)] z_bj for the rotations z of one channel with whole occupations. Where
/// memory allows it holds (μν|ij), so that a product costs far less than an exchange matrix.
class ExchangeHessian {
 public:
  /// It takes the terms of the first `skipped` occupied orbitals for 0. The context must outlive
  /// it.
  ExchangeHessian(const Context& context, int channel, const Interaction& interaction,
                  Index skipped, Effort effort = Effort::exact);

  /// Each column holds one z, with z_ai in row a + i · virtual_count.
  [[nodiscard]] Matrix apply(const Matrix& rotations) const;
  /// Its two parts: that of (ab|ij), and that of (aj|bi).
  [[nodiscard]] Matrix direct(const Matrix& rotations) const;
  [[nodiscard]] Matrix crossed(const Matrix& rotations) const;
  /// (μν|ii), with a matrix for each i.
  [[nodiscard]] SymmetricStack orbital_potentials() const;

 private:
  void combine_pairs(Index count);
  [[nodiscard]] SymmetricStack summed(const MatrixView& pair_factors) const;
  void add_direct(const Matrix& rotations, Matrix& result) const;
  void add_direct_by_pairs(const Matrix& rotations, Matrix& result) const;
  /// `pairs` has their matrices over the last occupied orbitals, side by side.
  void add_direct_by_factors(const SymmetricStack& factors, const MatrixView& pairs,
                             const Matrix& rotations, Matrix& result) const;
  void add_crossed(const Matrix& rotations, Matrix& result) const;

  Team team_;
  Index skipped_;
  Arithmetic arithmetic_;
  const Orbitals* orbitals_;
  const SymmetricStack* factors_;  // These three and `pair_factors_` have this rank's P.
  const Matrix* occupied_virtual_;
  const Matrix* occupied_occupied_;
  std::vector<std::pair<Index, Index>> pairs_;  // i ≥ j ≥ skipped_.
  Matrix pair_factors_;                         // B^P_ij, with one pair a row.
  std::optional<SymmetricStack> combined_;  // (μν|k) for this rank's combinations k of the pairs.
  Matrix combinations_;
  Index batch_ = 0;
  bool by_factors_ = false;  // Too few pairs could be kept to be of use.
  std::vector<SymmetricStack>
      kept_;  // (μν|ij) of the first batches of pairs; empty if another rank's.
};

/// Adds Σ_bj (ai|bj) [2 (z_α + beta_sign · z_β) − discount · z]_bj to each channel's images.
void add_coulomb_hessian(const Context& context, const SpinMatrices& rotations, double beta_sign,
                         double discount, SpinMatrices& images);

}  // namespace oepdh::detail
