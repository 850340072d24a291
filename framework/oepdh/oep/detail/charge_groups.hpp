#pragma once

#include "oepdh/oep/charge_potentials.hpp"

namespace oepdh::detail {

/// The charges of one pair of shells, in Hermite Gaussians.
struct ChargeGroup {
  int degree;
  std::vector<Index> columns;
  std::vector<ChargePotentials::Primitive> primitives;
  int first_atom;
  int second_atom;
};

/// With slopes, a group on two atoms has three more bands of Hermite coefficients, of one degree
/// more: those of the charges' derivatives by x, y and z of the first atom.
std::vector<ChargeGroup> charge_groups(const BasisSet& set,
                                       const std::vector<SymmetricStack::Element>& charges,
                                       const Interaction& interaction, bool with_slopes);

}  // namespace oepdh::detail
