#pragma once

#include "oepdh/integrals/detail/leading_matrices.hpp"
#include "oepdh/scf/orbitals.hpp"
#include "oepdh/scf/system.hpp"

namespace oepdh::detail {

/// The electrons screen a change of a local potential, so a plain step overshoots. This anticipates
/// the Hartree potential's response, in the random-phase approximation on fixed orbitals.
class Screening {
 public:
  Screening(const System& system, const Wavefunction& wavefunction);

  /// R → (1 − v χ₀)⁻¹ R, for residuals over those orbitals.
  void apply(SpinMatrices& residuals) const;

 private:
  const System& system_;
  LeadingMatrices factors_;
  Wavefunction wavefunction_;
  SpinMatrices weights_;  // w_ai = √(2 · spins / |Δ_ia|)
  Matrix dielectric_;     // The Cholesky factor of 1 + (wB)ᵀ (wB).
};

}  // namespace oepdh::detail
