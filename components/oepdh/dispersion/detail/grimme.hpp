#pragma once

#include <string>

#include "oepdh/support/matrix.hpp"
#include "oepdh/system/molecule.hpp"

namespace oepdh::detail {

/// Becke–Johnson damping, with the three-body term's weight and exponent.
struct RationalDamping {
  double s6;
  double s8;
  double s9;
  double a1;
  double a2;
  double alpha;
};

enum class GrimmeModel { d3, d4 };

/// Throws InputError for parameters that make no sense, or with the command that installs the
/// model's library when that cannot be loaded.
void validate_grimme(GrimmeModel model, const RationalDamping& damping);

/// By s-dftd3 or dftd4, which are loaded on first use.
double grimme_energy(GrimmeModel model, const RationalDamping& damping, const Molecule& molecule);

Matrix grimme_gradient(GrimmeModel model, const RationalDamping& damping, const Molecule& molecule);

}  // namespace oepdh::detail
