#pragma once

#include <cstddef>
#include <optional>

#include "oepdh/scf/accelerations.hpp"
#include "oepdh/scf/solvent.hpp"
#include "oepdh/support/accuracy.hpp"
#include "oepdh/system/basis_set.hpp"

namespace oepdh {

/// How a system's integrals are computed, and the field and the solvent that it sits in.
struct Settings {
  Accuracy accuracy = Accuracy::standard;
  /// Density fitting in this set. Without one, the integrals are Cholesky-decomposed.
  std::optional<BasisSet> fitting_basis{};
  /// Bytes that the run may hold; 0 stands for three quarters of memory_limit().
  std::size_t memory = 0;
  /// A uniform electric field F in atomic units, so that E(F) = E(0) − dipole · F + …
  Position field{};
  Accelerations accelerations{};
  std::optional<Solvent> solvent{};
};

}  // namespace oepdh
