#pragma once

#include <memory>
#include <optional>

#include "oepdh/scf/orbitals.hpp"
#include "oepdh/scf/system.hpp"

namespace oepdh {

/// In bohr, with one atom a row.
Matrix positions_of(const Molecule& molecule);
Molecule moved_to(Molecule molecule, const Matrix& positions);
/// With its basis, fitting set and core potentials, and without its integrals.
std::unique_ptr<System> moved_to(const System& system, const Matrix& positions);

/// The orbitals of another geometry, made orthonormal in this one so that the occupied ones change
/// least. Nothing if linear dependence leaves another number of orbitals here.
std::optional<Wavefunction> carried_over(Wavefunction wavefunction, const System& system);

/// The least cosine between two occupied spaces in one system: near 1 for the same state.
double occupied_overlap(const Wavefunction& a, const Wavefunction& b, const System& system);

}  // namespace oepdh
