#pragma once

#include <string>
#include <vector>

#include "oepdh/pipeline/model.hpp"
#include "oepdh/solver/solution.hpp"

namespace oepdh {

struct Quasiparticle {
  double energy = 0;  ///< Positive if the electron is bound.
  double weight = 1;  ///< 1 / (1 − ∂Σ/∂ω)
  Index orbital = 0;  ///< Counted from 0.
  int channel = 0;
};

struct Quasiparticles {
  std::vector<Quasiparticle> ionisations{};  ///< The least bound first.
  std::vector<Quasiparticle> affinities{};   ///< The most bound first.
  std::vector<std::string> warnings{};
};

/// Throws InputError for a model that has no self-energy, so call it before the run.
void require_self_energy(const Model& model);

/// So many of each kind, from ω = F_pp + Σ_pp(ω). F is the Fock matrix of the model's exchange and
/// semilocal terms, and Σ the weighted self-energy of the rest. Frozen orbitals have none.
Quasiparticles quasiparticles(const Model& model, const System& system, const Solution& solution,
                              int count);

}  // namespace oepdh
