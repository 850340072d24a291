#pragma once

#include <functional>

#include "oepdh/scf/orbitals.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/system/molecule.hpp"

namespace oepdh::detail {

/// The occupations of a channel's orbitals, which come as columns in order of rising energy.
using Filling = std::function<Vector(int channel, const Matrix& coefficients)>;

/// The lowest orbitals.
Filling aufbau(const Molecule& molecule);

/// The occupations of `model`, each on the orbital that overlaps most with the one that has it.
Filling following(const Wavefunction& model, const Matrix& overlap);

/// ±1 for each orbital, which makes its sign independent of rounding. The stability search starts
/// from fixed mixtures of orbitals, so its last digits would otherwise vary.
Vector standard_signs(const Matrix& coefficients);

/// The eigenvectors of a matrix over the orthonormal functions `basis`, filled and in order.
Orbitals filled_orbitals(const Spectrum& spectrum, const Matrix& basis, const Filling& filling,
                         int channel);

}  // namespace oepdh::detail
