#pragma once

#include "oepdh/terms/correlated_orbitals.hpp"

namespace oepdh::detail {

struct SpinScaling {
  double opposite;
  double same;
};

/// The (D) of CIS(D) for each state (Head-Gordon, Rico, Oumi and Lee, 1994). The weights scale the
/// excited state's doubles and the ground state's alike (Rhee and Head-Gordon, 2007).
Vector doubles_correction(const CorrelatedOrbitals& orbitals, const Interaction& interaction,
                          SpinScaling weights, const ExcitedStates& states);

}  // namespace oepdh::detail
