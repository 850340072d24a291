#pragma once

#include <functional>
#include <optional>

#include "oepdh/integrals/symmetric_stack.hpp"
#include "oepdh/scf/orbitals.hpp"
#include "oepdh/support/team.hpp"
#include "oepdh/system/basis_set.hpp"

namespace oepdh {

/// The orthonormal functions g_n = Σ_k f_k T_kn in which a local potential is expanded.
struct PotentialBasis {
  SymmetricStack elements;  ///< ⟨μ|f_k|ν⟩
  Matrix combinations;      ///< T
  Matrix roughness;         ///< ∫ ∇g_n · ∇g_m
  /// f_k on points, one function a column.
  std::function<Matrix(const Points&)> functions;
  /// The combination of the f_k that falls off as 1/r, where all g_n fall off faster.
  /// Empty when there is none.
  Vector unit_charge{};
  /// The f_k, if they are plain Gaussians and T comes from orthonormalise() of their overlap.
  /// Analytic gradients need that.
  std::optional<BasisSet> gaussians{};
  /// `elements` holds this team's share of the f_k.
  Team team{};

  [[nodiscard]] Index size() const { return combinations.cols(); }
  /// Σ_μν D_μν ⟨μ|g_n|ν⟩, by n.
  [[nodiscard]] Vector project(const MatrixView& density) const;
  /// ⟨μ| Σ_n c_n g_n |ν⟩
  [[nodiscard]] Matrix matrix(const Vector& coefficients) const;
  /// Σ_n c_n g_n on points.
  [[nodiscard]] Vector values(const Points& points, const Vector& coefficients) const;
  /// (ia n), in row a + i · virtual_count and column n.
  [[nodiscard]] Matrix occupied_virtual(const Orbitals& orbitals) const;
};

}  // namespace oepdh
