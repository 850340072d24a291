#pragma once

#include "oepdh/pipeline/model.hpp"
#include "oepdh/solver/solution.hpp"

namespace oepdh::detail {

/// A term, or all that an [energy] formula combines.
struct CoupledPart {
  Slot slot;
  std::string label;
  Vector means;  ///< E^α / α, which is the mean of W up to α, with the term's weight.
};

struct CoupledEnergies {
  std::vector<CoupledPart> parts;
  std::vector<std::string> warnings;
};

/// The exchange and correlation energy of a solution's density and levels at these coupling
/// strengths α, which must be above 0. By scaling, E^α = α² E[n_1/α].
CoupledEnergies coupled_energies(const Model& model, const System& system, const Solution& solution,
                                 const Vector& couplings);

}  // namespace oepdh::detail
