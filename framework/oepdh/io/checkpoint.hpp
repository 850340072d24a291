#pragma once

#include <optional>
#include <string>

#include "oepdh/scf/system.hpp"
#include "oepdh/solver/solve.hpp"

namespace oepdh {

/// What a TREXIO checkpoint holds beside the molecule and the basis.
struct Checkpoint {
  Wavefunction wavefunction;
  std::string recipe{};  ///< The name, to tell whose orbitals they are: any recipe can start from
                         ///< these orbitals.
  int iteration = 0;
  bool converged = false;
};

/// Replaces the file atomically.
void write_checkpoint(const std::string& path, const System& system, const Checkpoint& checkpoint);

/// Nothing when the file does not exist. Throws InputError when it is no checkpoint, is of a newer
/// version, or belongs to another molecule or basis.
std::optional<Checkpoint> read_checkpoint(const std::string& path, const System& system);

/// solve(), started from the checkpoint if there is one, which is then updated at each iteration
/// and at the end. A failed update is a warning, not the end of the run.
Solution solve_with_checkpoint(const Model& model, const System& system, SolveOptions options,
                               const std::string& path, const std::string& recipe);

}  // namespace oepdh
