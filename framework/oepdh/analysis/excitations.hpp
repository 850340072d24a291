#pragma once

#include <vector>

#include "oepdh/pipeline/model.hpp"
#include "oepdh/solver/solution.hpp"

namespace oepdh {

/// `unrestricted` stands for all excitations that keep each electron's spin. It is the only kind
/// that an open shell has, and gives a closed shell its singlets and triplets together.
enum class ExcitedSpin { singlet, triplet, unrestricted };

struct ExcitationOptions {
  int count = 1;  ///< Fewer come back when the basis has fewer.
  ExcitedSpin spin = ExcitedSpin::singlet;
  bool tamm_dancoff = false;
};

/// Between orbitals counted from 0, with its share of a state.
struct OrbitalTransition {
  Index from = 0;
  Index to = 0;
  double weight = 0;
  int channel = 0;
};

/// The pairs of orbitals of one channel that describe a state best (Martin, 2003), by falling
/// weight.
struct NaturalTransitions {
  Vector weights;
  Matrix holes;  ///< These two are over the basis functions.
  Matrix electrons;
};

struct Excitation {
  double energy = 0;               ///< With any second-order correction.
  double oscillator_strength = 0;  ///< In the length gauge; 0 for a triplet.
  /// The largest transition, between orbitals counted from 0, and its share of the state.
  Index from = 0;
  Index to = 0;
  double weight = 0;
  int channel = 0;  ///< Of those orbitals.
  /// The share of the state that moves an electron between distant fragments. No semilocal kernel
  /// reaches that far, so under one the energy of such a state is an artefact.
  double charge_transfer = 0;
  std::optional<double> uncorrected_energy{};  ///< Where there is a second-order correction.
  /// A double excitation lies close to the state or under it, and that correction does not hold.
  bool is_near_doubles = false;
  std::vector<OrbitalTransition>
      transitions{};           ///< Those with a tenth of the state or more, and the largest.
  double charge_distance = 0;  ///< Between the centres of the hole and the electron, in bohr.
  std::vector<NaturalTransitions> natural_transitions{};  ///< For each channel.
};

/// The model's kernel. If it names none: a semilocal model's own, and for an OEP the adiabatic LDA.
/// Orbitals from nonlocal exchange take their own in place of a semilocal one. Throws InputError
/// where there is none, so call it before the run.
AdiabaticKernel excitation_kernel(const Model& model);

/// The lowest excitations by linear response, in rising order. Throws InputError for singlets or
/// triplets of an open shell, and ConvergenceError when the ground state is unstable under the
/// kernel.
std::vector<Excitation> excitations(const Model& model, const System& system,
                                    const Solution& solution, const ExcitationOptions& options);

}  // namespace oepdh
