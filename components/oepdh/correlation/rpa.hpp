#pragma once

#include "oepdh/correlation/potential.hpp"
#include "oepdh/formula/expression.hpp"
#include "oepdh/terms/orbital_term.hpp"

namespace oepdh {

/// E = (1/2π) ∫₀^∞ dω Tr[ln(1 + Π) − Π], with Π_PQ = Σ_σ Σ_ia B^P_ia B^Q_ia 2Δ / (Δ² + ω²) and
/// Δ = ε_a − ε_i. Its expectation is the GW correlation self-energy Σ_pp(ε_p).
/// `spectrum` and `spline` put another function in the place of ln(1 + x) − x: see
/// spectrum_function().
struct Rpa : OrbitalTerm<Rpa> {
  static constexpr std::string_view kind = "rpa";
  static constexpr std::string_view description =
      "Direct random-phase approximation, or another function of the response's eigenvalues, "
      "with frozen core, and Kohn-Sham or hybrid denominators";
  static constexpr std::string_view citation =
      "Furche, Phys. Rev. B 64, 195120 (2001); Eshuis, Yarkony and Furche, J. Chem. Phys. 132, "
      "234114 (2010)";
  static constexpr bool integrates_response = true;

  BOOST_HANA_DEFINE_STRUCT(Rpa, (CorrelationPotential, potential), (bool, frozen_core),
                           (int, frozen_orbitals), (bool, active_outer_core), (Range, interaction),
                           (double, mu), (Denominators, denominators), (Expression, spectrum),
                           (std::string, spline));

  explicit Rpa(CorrelationPotential how, Interaction with = {})
      : potential(how),
        frozen_core(false),
        frozen_orbitals(0),
        active_outer_core(false),
        interaction(with.range),
        mu(with.mu),
        denominators(Denominators::kohn_sham) {}
  Rpa() : Rpa(CorrelationPotential::none) {}

  [[nodiscard]] OrbitalEnergy energy(const Transitions& transitions, Need need) const;

  /// That of G0W0, from all the RPA's excitations.
  [[nodiscard]] std::optional<SelfEnergy> self_energy(const Context& context, int channel,
                                                      const Vector& orbital) const;

  void validate() const;
  [[nodiscard]] std::string label() const;
  [[nodiscard]] double memory(const System& system, int channels) const;
  [[nodiscard]] static std::string advice_when_unstable();
};

}  // namespace oepdh
