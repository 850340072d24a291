#pragma once

#include "oepdh/dispersion/detail/grimme.hpp"
#include "oepdh/pipeline/concepts.hpp"

namespace oepdh {

/// E = −Σ_AB Σ_n=6,8 s_n C_n / (R^n + (a1 R_0 + a2)^n), and s9 times the three-body term.
struct D3bj {
  static constexpr Slot slot = Slot::dispersion;
  static constexpr std::string_view kind = "d3bj";
  static constexpr std::string_view description =
      "Grimme's D3 with Becke-Johnson damping, by s-dftd3";
  static constexpr std::string_view citation =
      "Grimme, Ehrlich and Goerigk, J. Comput. Chem. 32, 1456 (2011)";

  BOOST_HANA_DEFINE_STRUCT(D3bj, (double, s6), (double, s8), (double, s9), (double, a1),
                           (double, a2));

  D3bj() : s6(1), s8(0), s9(0), a1(0), a2(0) {}

  void validate() const { detail::validate_grimme(detail::GrimmeModel::d3, damping()); }
  [[nodiscard]] double energy(const Molecule& molecule) const {
    return detail::grimme_energy(detail::GrimmeModel::d3, damping(), molecule);
  }
  [[nodiscard]] Matrix gradient(const Molecule& molecule) const {
    return detail::grimme_gradient(detail::GrimmeModel::d3, damping(), molecule);
  }

 private:
  [[nodiscard]] detail::RationalDamping damping() const { return {s6, s8, s9, a1, a2, 14}; }
};

}  // namespace oepdh
