#pragma once

#include "oepdh/pipeline/concepts.hpp"
#include "oepdh/terms/two_point.hpp"

namespace oepdh {

/// Whether a functional of the density acts on the orbitals, or is added afterwards.
enum class DensityPotential { direct, none };

constexpr std::array<std::string_view, 2> option_names(DensityPotential /*tag*/) {
  return {"direct", "none"};
}

/// E = β N − (3/4) ∬ n n′ / (g g′ (g + g′)) dr dr′, with g = ω |r − r′|² + κ,
/// ω² = C |∇n / n|⁴ + 4πn/3, κ = b (3π/2) (n / 9π)^(1/6) and β = (3 / b²)^(3/4) / 32.
struct Vv10 {
  static constexpr Slot slot = Slot::correlation;
  static constexpr std::string_view kind = "vv10";
  static constexpr std::string_view description =
      "VV10 nonlocal correlation, a double integral of the density that gives dispersion";
  static constexpr std::string_view citation =
      "Vydrov and Van Voorhis, J. Chem. Phys. 133, 244103 (2010)";

  BOOST_HANA_DEFINE_STRUCT(Vv10, (double, b), (double, c), (DensityPotential, potential));

  Vv10() : b(5.9), c(0.0093), potential(DensityPotential::direct) {}

  [[nodiscard]] TwoPointFunctional two_point() const;
  [[nodiscard]] Treatment treatment() const {
    return potential == DensityPotential::direct ? Treatment::density_matrix : Treatment::after_scf;
  }
  [[nodiscard]] Contribution evaluate(const Context& context, Need need) const {
    return two_point().evaluate(context, need);
  }
  void validate() const;
};

}  // namespace oepdh
