#pragma once

#include "oepdh/dispersion/detail/grimme.hpp"
#include "oepdh/pipeline/concepts.hpp"

namespace oepdh {

/// The sum of D3bj, with other C_n, and with the three-body term by default.
struct D4 {
  static constexpr Slot slot = Slot::dispersion;
  static constexpr std::string_view kind = "d4";
  static constexpr std::string_view description =
      "D4, whose coefficients follow the atoms' charges, by dftd4";
  static constexpr std::string_view citation =
      "Caldeweyher, Ehlert, Hansen, Neugebauer, Spicher, Bannwarth and Grimme, J. Chem. Phys. 150, "
      "154122 (2019)";

  BOOST_HANA_DEFINE_STRUCT(D4, (double, s6), (double, s8), (double, s9), (double, a1),
                           (double, a2));

  D4() : s6(1), s8(0), s9(1), a1(0), a2(0) {}

  void validate() const { detail::validate_grimme(detail::GrimmeModel::d4, damping()); }
  [[nodiscard]] double energy(const Molecule& molecule) const {
    return detail::grimme_energy(detail::GrimmeModel::d4, damping(), molecule);
  }
  [[nodiscard]] Matrix gradient(const Molecule& molecule) const {
    return detail::grimme_gradient(detail::GrimmeModel::d4, damping(), molecule);
  }

 private:
  [[nodiscard]] detail::RationalDamping damping() const { return {s6, s8, s9, a1, a2, 16}; }
};

}  // namespace oepdh
