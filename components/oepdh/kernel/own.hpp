#pragma once

#include "oepdh/pipeline/concepts.hpp"

namespace oepdh {

struct OwnKernel {
  static constexpr Slot slot = Slot::kernel;
  static constexpr std::string_view kind = "own";
  static constexpr std::string_view description =
      "The response of the recipe's own mean field, with exact exchange and second order";
  static constexpr std::string_view citation =
      "Grimme and Neese, J. Chem. Phys. 127, 154116 (2007)";

  BOOST_HANA_DEFINE_STRUCT(OwnKernel);

  [[nodiscard]] static AdiabaticKernel adiabatic_kernel() {
    return {.name = "own", .is_own = true};
  }
};

}  // namespace oepdh
