#pragma once

#include "oepdh/solver/solve.hpp"

namespace oepdh {

/// The model's total energy on the determinant of another method. The solution's energy less this
/// is the part of its error that its own density drives, as far as the other is right.
///
/// The other method's levels take no part. A term that needs levels gets those of the model's own
/// Fock matrix on that determinant, or for an OEP those of the solution's potential.
double energy_on_other_density(const Model& model, const System& system, const Solution& solution,
                               Wavefunction other);

}  // namespace oepdh
