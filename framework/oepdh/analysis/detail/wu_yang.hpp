#pragma once

#include "oepdh/oep/detail/regularizer_history.hpp"
#include "oepdh/scf/iteration.hpp"

namespace oepdh::detail {

/// One spin's search for the c that give fixed + Σ_n c_n g_n the target's density. They maximise
/// W(c) = Σ_i ε_i − Σ_n c_n ∫ g_n n_target, whose second derivative is the response matrix X.
class WuYang {
 public:
  struct Problem {
    Matrix fixed;   ///< The Kohn–Sham matrix at c = 0.
    Matrix target;  ///< A density matrix.
    Vector occupations;
  };

  /// The model and the system must outlive it.
  WuYang(const OepModel& model, const System& system, Problem problem, const Vector& start);

  /// Takes one damped Newton step, c ← X⁺ (X c − ∇W), and describes it without a number.
  /// `residual` is √(−dᵀ X d) of the whole step d.
  Iteration step();

  [[nodiscard]] const Vector& coefficients() const { return current_.coefficients; }
  [[nodiscard]] const Orbitals& orbitals() const { return current_.orbitals; }
  [[nodiscard]] const RegularizerHistory& history() const { return history_; }

 private:
  struct Trial {
    Vector coefficients;
    Orbitals orbitals;
    double value = 0;  ///< W, with ⟨fixed⟩ of the determinant.
    Vector gradient;
  };
  [[nodiscard]] Trial evaluate(const Vector& coefficients) const;

  const OepModel* model_;
  const System* system_;
  const PotentialBasis* basis_;
  Problem problem_;
  Trial current_;
  RegularizerHistory history_;
};

}  // namespace oepdh::detail
