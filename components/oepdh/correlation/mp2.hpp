#pragma once

#include "oepdh/correlation/potential.hpp"
#include "oepdh/formula/expression.hpp"
#include "oepdh/pipeline/concepts.hpp"

namespace oepdh {

/// E = ¼ Σ |⟨ij‖ab⟩|² / D with D = ε_i + ε_j − ε_a − ε_b. `damping`, a formula in `delta` = |D|,
/// multiplies each 1/D. So does (1 − exp(−κ delta))², for a `kappa` above 0, in 1/Eh. `frozen_core`
/// leaves out the orbitals that lie most inside the atoms' noble-gas cores, and `active_outer_core`
/// then spares the outer core shell of alkali and alkaline-earth metals. `frozen_orbitals` above 0
/// gives the count for each spin instead.
struct Mp2 {
  static constexpr Slot slot = Slot::correlation;
  static constexpr std::string_view kind = "mp2";
  static constexpr std::string_view description =
      "Second-order double excitations, with spin weights, frozen core, and Kohn-Sham or hybrid "
      "denominators, which kappa or a formula can damp";
  static constexpr std::string_view citation =
      "Goerling and Levy, Phys. Rev. A 50, 196 (1994); kappa: Lee and Head-Gordon, J. Chem. Theory "
      "Comput. 14, 5203 (2018)";

  BOOST_HANA_DEFINE_STRUCT(Mp2, (CorrelationPotential, potential), (double, opposite_spin),
                           (double, same_spin), (bool, frozen_core), (double, kappa),
                           (Range, interaction), (double, mu), (Denominators, denominators),
                           (int, frozen_orbitals), (bool, active_outer_core),
                           (Expression, damping));

  explicit Mp2(CorrelationPotential how, Interaction with = {})
      : potential(how),
        opposite_spin(1),
        same_spin(1),
        frozen_core(false),
        kappa(0),
        interaction(with.range),
        mu(with.mu),
        denominators(Denominators::kohn_sham),
        frozen_orbitals(0),
        active_outer_core(false) {}
  Mp2() : Mp2(CorrelationPotential::none) {}

  [[nodiscard]] Interaction electron_interaction() const { return {interaction, mu}; }
  void validate() const;
  [[nodiscard]] std::string label() const;
  [[nodiscard]] Treatment treatment() const { return treatment_of(potential); }

  [[nodiscard]] Contribution evaluate(const Context& context, Need need) const;
  /// The second-order self-energy Σ_pp(ε_p), and with hybrid denominators the mean field's change.
  [[nodiscard]] double expectation(const Context& context, int channel, Level level) const;
  void differentiate(const Context& context, const IntegralDerivatives& derivatives) const;
  /// The (D) of CIS(D), with the spin weights on all its parts.
  [[nodiscard]] Vector correct_excitations(const Context& context,
                                           const ExcitedStates& states) const;
  [[nodiscard]] std::optional<SelfEnergy> self_energy(const Context& context, int channel,
                                                      const Vector& orbital) const;
  /// For a large molecule: its valence orbitals, in a few natural auxiliary functions.
  [[nodiscard]] std::optional<TermSketch> sketch(const Context& context) const;
  [[nodiscard]] double memory(const System& system, int channels) const;
  [[nodiscard]] bool reads_mean_field() const { return denominators == Denominators::hybrid; }
  [[nodiscard]] std::string advice_when_unstable() const;
  [[nodiscard]] std::string warning_on_geometries() const;
};

namespace detail {
/// Mp2::sketch(), whatever the molecule's size.
TermSketch sketch_of(const Mp2& mp2, const Context& context);
}  // namespace detail

}  // namespace oepdh
