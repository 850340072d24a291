#pragma once

#include <optional>
#include <string>
#include <vector>

#include "oepdh/pipeline/model.hpp"
#include "oepdh/solver/solution.hpp"

namespace oepdh {

// These take any number of points, and work through them in blocks.

/// Σ_μν D_μν χ_μ(r) χ_ν(r)
Vector density_values(const BasisSet& basis, const MatrixView& density, const Points& points);

/// One column for each column of `coefficients`.
Matrix orbital_values(const BasisSet& basis, const MatrixView& coefficients, const Points& points);

Vector potential_values(const LocalPotential& potential, const Points& points);

/// One spin's potentials on points, with weights and HOMO constants. Each is absent when a term
/// in it acts on the orbitals by more than a multiplication: nonlocal exchange or a meta-GGA.
struct Potentials {
  /// In the order of Model::terms. A term that is added after the SCF has the share 0.
  std::vector<std::optional<Vector>> terms;
  std::optional<Vector> exchange{};
  std::optional<Vector> correlation{};
  std::optional<Vector> total{};
};

Potentials potential_values(const Model& model, const System& system, const Solution& solution,
                            int channel, const Points& points);

/// Whether the term's share of the potential exists. Known before the run.
bool has_local_potential(const ModelTerm& term);

/// What a user must be told of a model's potentials: which are absent, and what they leave out.
std::vector<std::string> potential_notes(const Model& model);

}  // namespace oepdh
