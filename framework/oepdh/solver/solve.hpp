#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>

#include "oepdh/pipeline/model.hpp"
#include "oepdh/scf/iteration.hpp"
#include "oepdh/solver/solution.hpp"

namespace oepdh {

/// What becomes of a solution that is a saddle point among the determinants of its own spin
/// restriction: it is followed downhill, it gets a warning, or nobody looks.
enum class StabilityMode { follow, check, off };

/// Of α and of β spin, outside any ECPs.
using Electrons = std::array<double, 2>;

struct SolveOptions {
  /// Orbitals of this system to start from, in place of the guess. Converged ones are recognised
  /// in the first iteration, unless terms were held. Two channels make the run unrestricted.
  std::optional<Wavefunction> start{};
  /// Gives a closed shell two channels too, which start alike and stay so.
  bool unrestricted = false;
  /// Keeps the occupations of `start`, which may be fractional, and follows its orbitals by
  /// overlap in place of filling the lowest. For a fraction under local terms, give `electrons`.
  bool follow_occupations = false;
  /// Over all attempts: when DIIS stalls, the solver tries safer steps by itself.
  int max_iterations = 300;
  /// Sees each iteration with the orbitals that it evaluated. It may throw to end the run.
  std::function<void(const Iteration&, const Wavefunction&)> on_iteration{};
  /// Hears of the guess and of each change of strategy.
  std::function<void(const std::string&)> on_message{};
  /// Not applied with `follow_occupations`, which asks for a state of its own.
  StabilityMode stability = StabilityMode::follow;
  /// Lets the two spins of a closed shell part where that lowers the energy. Gives two channels.
  bool break_symmetry = false;
  /// The run has converged when Iteration::density_change and Iteration::residual are under these.
  /// Without them, Settings::accuracy decides.
  std::optional<double> density_tolerance{};
  std::optional<double> residual_tolerance{};
  /// The share of each step that is held back, from 0 to under 1, before DIIS extrapolates.
  double damping = 0;
  /// In hartree, on the virtual orbitals while the steps are made. The result's levels lack it.
  double level_shift = 0;
  /// Any numbers, in place of the molecule's, which should be the nearest whole ones. A fraction
  /// goes into the HOMO or the LUMO of the molecule's own state, and follows that orbital.
  std::optional<Electrons> electrons{};
  /// `start` is of another geometry or functional, so the run is accelerated as from a guess.
  bool start_is_rough = false;
  /// The result will enter a finite difference, so no term is held. An explicit tolerance or
  /// Accuracy::tight has that effect too.
  bool for_differences = false;
};

/// Throws InputError for options that make no sense.
void validate(const SolveOptions& options);

/// Solves the (generalised) Kohn–Sham equations of a model. Throws ConvergenceError when there is
/// no stable solution, and InputError when the job does not fit in Settings::memory.
Solution solve(const Model& model, const System& system, const SolveOptions& options = {});

}  // namespace oepdh
