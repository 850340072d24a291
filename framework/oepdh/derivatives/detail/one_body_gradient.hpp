#pragma once

#include "oepdh/scf/system.hpp"

// Each adds Σ_μν P_μν ∂⟨μ|O|ν⟩/∂R, for a symmetric P, to a gradient that has one atom a row.
namespace oepdh::detail {

/// Debian's libint2 has no one-body derivatives, so they come from shells of one l more.
inline constexpr int highest_l_of_gradients = max_angular_momentum - 1;

void add_overlap_gradient(const BasisSet& basis, const Matrix& density, Matrix& gradient);
void add_kinetic_gradient(const BasisSet& basis, const Matrix& density, Matrix& gradient);
void add_core_hamiltonian_gradient(const System& system, const Matrix& density, Matrix& gradient);

}  // namespace oepdh::detail
