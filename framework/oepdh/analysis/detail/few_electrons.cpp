#include "oepdh/analysis/detail/few_electrons.hpp"

#include "oepdh/support/linear_algebra.hpp"

namespace oepdh::detail {

// ⟨pq|H|rs⟩ = (pr|qs) + (ε_p + ε_q) δ_pr δ_qs over the orbitals of h. The lowest state of two
// electrons is a singlet, so no spin need be imposed.
double few_electron_energy(const System& system) {
  const Matrix& frame = system.orthonormal_basis();
  const Spectrum core = diagonalise(transform(system.core_hamiltonian(), frame));
  if (system.molecule().electron_count() == 1) return system.nuclear_energy() + core.values[0];
  const Matrix orbitals = product(frame, core.vectors);
  const Matrix repulsion = gram(system.repulsion().transform(orbitals, orbitals));
  const Index n = orbitals.cols();
  Matrix hamiltonian(n * n, n * n);
  for (Index s = 0; s < n; ++s) {
    for (Index q = 0; q < n; ++q)
      hamiltonian.block(q * n, s * n, n, n) = repulsion.col(q + s * n).reshaped(n, n);
    hamiltonian.diagonal().segment(s * n, n).array() += core.values.array() + core.values[s];
  }
  return system.nuclear_energy() + diagonalise(hamiltonian).values[0];
}

}  // namespace oepdh::detail
