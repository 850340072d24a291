#pragma once

#include <string>
#include <vector>

#include "oepdh/pipeline/model.hpp"
#include "oepdh/solver/solution.hpp"

namespace oepdh {

/// W(α) = dE_xc^α/dα at a fixed density, whose integral from 0 to 1 is E_xc.
struct AdiabaticConnection {
  /// A term with its weight, or all that an [energy] formula combines.
  struct Part {
    Slot slot;
    std::string label;
    Vector integrand;
    double integral;
  };

  Vector coupling;  ///< Evenly spaced, from 0 to 1.
  Vector integrand;
  double integral = 0;
  std::vector<Part> terms{};
  std::vector<std::string> warnings{};
};

/// Semilocal terms and local hybrids are scaled: E^α = α² E[n_1/α]. Any other term is evaluated
/// with its interaction times α, on the solution's orbitals and levels.
AdiabaticConnection adiabatic_connection(const Model& model, const System& system,
                                         const Solution& solution);

}  // namespace oepdh
