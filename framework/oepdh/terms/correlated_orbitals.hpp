#pragma once

#include <optional>

#include "oepdh/pipeline/model.hpp"
#include "oepdh/terms/options.hpp"

// Hybrid denominators and the frozen core, for a term that derives its own G.
namespace oepdh {

/// The same term on the semicanonical orbitals and levels of the functional's mean field. Its
/// evaluate(), expectation() and differentiate() are given those as if they were Kohn–Sham ones;
/// its expectation() is then asked for single orbitals, deep and high ones too. Keep the result:
/// its copies share what they cache. Throws InputError for a term of the density matrix.
ModelTerm with_hybrid_denominators(ModelTerm term);

/// A term's derivatives over the Kohn–Sham orbitals.
struct KohnShamDerivatives {
  SpinMatrices by_potential;           ///< G
  SpinMatrices by_core_hamiltonian{};  ///< P = ∂E/∂F. These two are empty without a mean field.
  SpinMatrices response{};             ///< A C_occupied, where A is the change of F under P.

  /// A_pp averaged over a level: the part of ∂E/∂n_p that goes through the mean field.
  [[nodiscard]] double mean_field_part(const Context& context, int channel, Level level) const;
};

/// The orbitals that a correlation energy is made of. Semicanonical ones diagonalise the mean field
/// among the occupied and among the virtual orbitals; with a finite fraction, F_pq (1 − |n_p −
/// n_q|). The frozen ones come first, and are those that lie most inside the atoms' cores. The
/// context keeps the work, and must outlive this.
class CorrelatedOrbitals {
 public:
  CorrelatedOrbitals(const Context& kohn_sham, const OrbitalChoice& choice);

  /// Holds them. It is the given one where that serves as it is.
  [[nodiscard]] const Context& context() const;
  /// The same, with the factors of this interaction made from those of the given context, which
  /// saves a half-transform.
  [[nodiscard]] const Context& context(const Interaction& interaction) const;
  /// U, with these orbitals C U.
  [[nodiscard]] const Matrix& rotation(int channel) const;
  /// How many are frozen in each spin that has so many.
  [[nodiscard]] Index frozen() const;
  /// The count of frozen orbitals, their shells, and a warning where core and valence mix.
  [[nodiscard]] Contribution notes() const;

  /// From G over these orbitals, for whole occupations or finite fractions.
  [[nodiscard]] KohnShamDerivatives to_kohn_sham(SpinMatrices by_potential) const;
  /// The w_q of ∂E/∂n_p = A_pp + Σ_q w_q Σ_qq: U_pq², averaged over a Kohn–Sham level. Each q
  /// costs work, so the lightest are 0, as far as the accuracy or `neglected`, their sum, allows.
  [[nodiscard]] Vector weights(int channel, Level level,
                               std::optional<double> neglected = {}) const;

 private:
  struct Chosen;
  static Chosen choose(const Context& context, const OrbitalChoice& choice);

  const Context* kohn_sham_;
  bool semicanonical_;
  const Chosen* chosen_;
};

/// With 0 for the smallest weights, as far as they add up to less than `sum`.
Vector without_lightest(Vector weights, double sum, Index least_kept = 0);

/// Throws the InputError of a term that has no finite energy with these partly filled orbitals.
[[noreturn]] void refuse_divergence_at_fractions(const std::string& term);

/// B^P_qp in row q + k · rows for the kth of the ascending `chosen` p, and this rank's P in
/// columns, for whole occupations. The rows are all orbitals, or for occupied p the occupied ones
/// alone.
Matrix own_factors_of(const Context& context, const Interaction& interaction, int channel,
                      const std::vector<Index>& chosen, Index rows);

}  // namespace oepdh
