#pragma once

#include <functional>

#include "oepdh/scf/context.hpp"
#include "oepdh/support/blas.hpp"

// For a reference potential that is made of fit_potentials() on the reference grid. The system
// keeps those in a table, as far as memory allows.
namespace oepdh {

/// A potential on a block, from the block's basis values and fit potentials, with one point a row.
/// It is called from several threads at once.
using FittedPotential =
    std::function<Vector(const GridBlock&, const Matrix& basis_values, const RoughMatrix& charges)>;

/// Its matrix, summed over all ranks. It must be even in any mirror plane in which the context's
/// densities are, for then only half of the grid is visited.
Matrix integrate_fitted_potential(const Context& context, const Interaction& interaction,
                                  const FittedPotential& potential);

/// The fit potentials on any block of System::grid(GridUse::reference), by its number. The result
/// is safe in several threads, and the system must outlive it.
std::function<Matrix(Index block)> fit_potentials_on_grid(const System& system,
                                                          const Interaction& interaction);

}  // namespace oepdh
