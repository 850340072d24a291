#pragma once

#include "oepdh/analysis/density.hpp"

namespace oepdh {

/// By atom: its charge, and its α less its β electrons.
struct Populations {
  Vector mulliken;
  Vector mulliken_spin;
  Vector loewdin;
  Vector loewdin_spin;
  Vector hirshfeld;  ///< Against spherical, neutral atoms in the same basis.
  Vector hirshfeld_spin;
  Matrix mayer;  ///< Bond orders, with 0 on the diagonal.
};

Populations populations(const System& system, const Density& density);

}  // namespace oepdh
