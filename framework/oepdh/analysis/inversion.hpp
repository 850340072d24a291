#pragma once

#include <functional>
#include <string>
#include <vector>

#include "oepdh/oep/oep_model.hpp"
#include "oepdh/scf/iteration.hpp"

namespace oepdh {

struct InversionOptions {
  /// Ionisation potentials, which fix the constants by ε_H = −IP: none, one for the highest level
  /// of both spins, or one for each channel. Without one, a spin gets ⟨H|v_c|H⟩ = 0.
  std::vector<double> ips{};
  int max_iterations = 200;
  /// `energy` is Wu and Yang's functional, and `residual` the length of the step.
  std::function<void(const Iteration&)> on_iteration{};
};

/// One spin's potentials. They need the System alive; `potential_values` puts them on points.
struct InvertedChannel {
  LocalPotential exchange_correlation;
  LocalPotential exchange;     ///< The exchange-only OEP of the inverted orbitals.
  LocalPotential correlation;  ///< The difference of the two.
  Index kept_rank = 0;
  double constant = 0;               ///< What v_xc tends to far away.
  std::optional<double> strength{};  ///< Where the regularizer chose it by itself.
};

struct Inversion {
  Wavefunction wavefunction;  ///< Its energies include the constants.
  std::vector<InvertedChannel> channels;
  int iterations = 0;
  Index basis_size = 0;       ///< Of the potential.
  double density_error = 0;   ///< Σ_σ ∫ |n_σ − target_σ|, in electrons.
  double kinetic_energy = 0;  ///< T_s
  std::vector<std::string> warnings;
};

/// The Kohn–Sham potential of a density, after Wu and Yang, J. Chem. Phys. 118, 2498 (2003).
/// `target` has one spin's density matrix for a closed shell, or α's and β's; each must hold that
/// spin's electrons in the system's molecule. Throws InputError, or ConvergenceError.
Inversion invert_density(const OepModel& model, const System& system, const SpinMatrices& target,
                         const InversionOptions& options = {});

}  // namespace oepdh
