#pragma once

#include <optional>

#include "oepdh/scf/detail/diis.hpp"
#include "oepdh/scf/detail/loop.hpp"
#include "oepdh/scf/detail/screening.hpp"

namespace oepdh::detail {

/// How much of an error in the potential each orbital feels: less, far above or below the HOMO.
Vector softness(const Orbitals& orbitals);

/// Compares the generated Kohn–Sham matrix with the one that the orbitals diagonalise, and makes
/// the next orbitals. It works over the starting orbitals, a fixed orthonormal basis.
class Stepper {
 public:
  Stepper(const System& system, const Wavefunction& start, const LoopSettings& settings);

  /// Fills in the iteration's errors, and gives the larger in units of its tolerance.
  double measure(const Wavefunction& wavefunction, const KohnSham& generated, Iteration& iteration);
  /// Ends DIIS's chain with the residual that the equations before the jump leave here.
  void remember_before_jump(const Wavefunction& wavefunction, KohnSham generated);
  /// Follows measure().
  Wavefunction next(const Wavefunction& wavefunction);

 private:
  [[nodiscard]] Matrix rotation(const Wavefunction& wavefunction, std::size_t channel) const;
  [[nodiscard]] Vector shifts(const Orbitals& orbitals) const;
  [[nodiscard]] Vector proposal(const Wavefunction& wavefunction);

  const System& system_;
  const LoopSettings& settings_;
  SpinMatrices basis_;
  SpinMatrices dual_basis_;  // S times basis_.
  Diis diis_;
  std::optional<Screening> screening_;
  SpinMatrices residuals_;
  Vector error_;
  bool extrapolating_ = false;
};

}  // namespace oepdh::detail
