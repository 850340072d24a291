#pragma once

#include "oepdh/scf/mean_field.hpp"
#include "oepdh/scf/orbitals.hpp"
#include "oepdh/scf/system.hpp"

namespace oepdh {

/// Where a term may use single precision.
enum class FloatPrecision {
  full,           ///< Nowhere.
  mixed,          ///< Where that moves the density by about 1e-9.
  single,         ///< Where it moves it by 1e-7. No SCF ends on such an iteration.
  quick = mixed,  ///< These two are their earlier names.
  rough = single
};

/// A system with one set of orbitals: what a term is evaluated on. It keeps the intermediates
/// that terms share. The system must outlive it.
class Context {
 public:
  Context(const System& system, Wavefunction wavefunction, MeanField mean_field = {});

  /// The same system and mean field with other orbitals.
  [[nodiscard]] Context with(Wavefunction wavefunction) const;

  /// The same orbitals and mean field with one of System::with_combined_factors().
  [[nodiscard]] Context with_factors_of(const System& combined) const;

  [[nodiscard]] const System& system() const { return *system_; }
  [[nodiscard]] const Wavefunction& wavefunction() const { return wavefunction_; }
  [[nodiscard]] int channel_count() const { return static_cast<int>(wavefunction_.size()); }
  [[nodiscard]] const Orbitals& orbitals(int channel) const { return wavefunction_[channel]; }

  /// J of the density of both spins.
  [[nodiscard]] const Matrix& coulomb(const Interaction& interaction = {}) const;
  /// K of one spin's density: the Hartree–Fock exchange operator is −K.
  [[nodiscard]] const Matrix& exchange(int channel, const Interaction& interaction = {}) const;
  /// SymmetricStack::half_transform of the repulsion factors by Orbitals::weighted_occupied.
  [[nodiscard]] const Matrix& half_transformed(int channel,
                                               const Interaction& interaction = {}) const;
  /// √(n_i (1 − n_a)) B^P_ai, in row a + i · virtual_count and column P.
  [[nodiscard]] const Matrix& occupied_virtual(int channel,
                                               const Interaction& interaction = {}) const;

  /// √(n_i n_j) B^P_ij, in row i + j · occupied_count and column P.
  [[nodiscard]] const Matrix& occupied_occupied(int channel,
                                                const Interaction& interaction = {}) const;
  /// K[δD] R = Σ_P B^P δD B^P R. It costs least where R is the channel's weighted_occupied().
  [[nodiscard]] Matrix exchange_onto(int channel, const Matrix& change, const Matrix& onto,
                                     const Interaction& interaction = {}) const;
  /// The arrays above for the factors of System::own_repulsion.
  [[nodiscard]] const Matrix& own_half_transformed(int channel,
                                                   const Interaction& interaction = {}) const;
  [[nodiscard]] const Matrix& own_occupied_virtual(int channel,
                                                   const Interaction& interaction = {}) const;
  [[nodiscard]] const Matrix& own_occupied_occupied(int channel,
                                                    const Interaction& interaction = {}) const;
  /// Makes the last two from the half-transform of another context, which saves making one here.
  /// Both must have whole occupations and the same occupied space.
  void transform_from(const Context& other, const Interaction& interaction) const;

  [[nodiscard]] FloatPrecision float_precision() const { return float_precision_; }
  /// It stays `full` without Accelerations::single_precision.
  void set_float_precision(FloatPrecision precision) {
    if (system_->settings().accelerations.single_precision) float_precision_ = precision;
  }
  /// For a product whose rounding moves the density by 1e-7 or less.
  [[nodiscard]] Arithmetic arithmetic() const {
    return float_precision_ == FloatPrecision::single ? Arithmetic::single : Arithmetic::full;
  }
  /// For products over basis functions, whose near dependence would magnify the rounding. They
  /// round only in a run that may hold terms.
  [[nodiscard]] Arithmetic transform_arithmetic() const {
    return rounds_transforms_ ? arithmetic() : Arithmetic::full;
  }
  /// The earlier names of float_precision() and its setter.
  [[nodiscard]] FloatPrecision care() const { return float_precision(); }
  void set_care(FloatPrecision precision) { set_float_precision(precision); }

  /// Whether a partly filled orbital, of which each spin then has one at most, counts in full.
  /// Otherwise a term may take it to first order.
  [[nodiscard]] bool has_finite_fractions() const { return has_finite_fractions_; }
  void set_finite_fractions() { has_finite_fractions_ = true; }

  /// F of each channel, the generalised Kohn–Sham matrix of this density: h + J, any reaction
  /// field, and the ∂E/∂D of every exchange and semilocal term. Only a context with a MeanField has
  /// it: see context_of().
  [[nodiscard]] const SpinMatrices& mean_field() const;
  /// δF R for each channel, where δF answers the symmetric `changes` of the density matrices, and
  /// `onto` holds each channel's R. It costs least where R is the occupied orbitals.
  [[nodiscard]] SpinMatrices mean_field_response(const SpinMatrices& changes,
                                                 const SpinMatrices& onto) const;

  /// As System::cached, for what depends on these orbitals.
  template <class Name, class... Parts, class Make>
  const auto& cached(const CacheKey<Name, Parts...>& key, Make make) const {
    return cache_.get(key, make);
  }
  /// The same by a text, which two components may choose alike.
  template <class Make>
  const auto& cached(const std::string& key, Make make) const {
    return cache_.get(key, make);
  }

  /// Where a term may leave a small result for the later iterations of a run that holds terms, and
  /// null in any other. It is then of orbitals that are all but these, or still a default T.
  template <class T, class Name, class... Parts>
  [[nodiscard]] T* carried(const CacheKey<Name, Parts...>& key) const {
    return carried_ ? carried_->get(key, [] { return std::make_shared<T>(); }).get() : nullptr;
  }
  [[nodiscard]] bool may_hold_terms() const { return may_hold_terms_; }
  /// For the solver.
  void carry(std::shared_ptr<detail::Cache> results);

 private:
  [[nodiscard]] const MeanField& checked_mean_field() const;

  const System* system_;
  Wavefunction wavefunction_;
  MeanField mean_field_;
  FloatPrecision float_precision_ = FloatPrecision::full;
  bool has_finite_fractions_ = false;
  bool may_hold_terms_ = false;
  bool rounds_transforms_ = false;
  mutable detail::Cache cache_;
  std::shared_ptr<detail::Cache> carried_;
};

using Care = FloatPrecision;  ///< Its earlier name.

}  // namespace oepdh
