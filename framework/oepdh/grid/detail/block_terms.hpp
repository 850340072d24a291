#pragma once

#include "oepdh/grid/grid.hpp"
#include "oepdh/grid/semilocal.hpp"
#include "oepdh/support/blas.hpp"

// A semilocal functional on one block. `values` are the basis functions in BasisEvaluator's bands.
// A density has the columns n, ∂x n, ∂y n, ∂z n and τ, and holds both spins of a single channel.
namespace oepdh::detail {

/// Σ_band factors_k,band χ_band(k), over one band or four.
Matrix weighted_bands(const Matrix& values, const Matrix& factors);
/// Σ_k χ_μ(k) times that for χ_ν.
Matrix weighted_products(const Matrix& values, const Matrix& factors,
                         Arithmetic arithmetic = Arithmetic::full);

SpinMatrices block_densities(const GridBlock& block, const Matrix& values,
                             const SpinMatrices& occupied);

/// n and τ of `densities`, and the products of their gradients with those of `partners`.
Matrix semilocal_variables(const SpinMatrices& densities, const SpinMatrices& partners);

/// The columns w (½ ∂f/∂n, ∂f/∂∇n, ¼ ∂f/∂τ) of spin s, from w ∂f/∂x with one point a row.
Matrix potential_factors(const Matrix& weighted_first, const SpinMatrices& densities, Index s);
/// Half of a block's ∂E/∂D: those factors times χχ, χ∇χ and ∇χ·∇χ.
Matrix half_derivative(Family family, const Matrix& values, const Matrix& factors,
                       Arithmetic arithmetic = Arithmetic::full);

/// To first order in the symmetric changes of the density matrices.
struct BlockResponse {
  Vector energy_change;          ///< Of f.
  SpinMatrices factors;          ///< potential_factors
  SpinMatrices changed_factors;  ///< Their change.
  SpinMatrices applied;  ///< The change, of all spins that it stands for, on χ and a meta-GGA's ∇χ.
  Matrix steps{};        ///< Of the variables.
};
BlockResponse block_response(const Semilocal& functional, const GridBlock& block,
                             const Matrix& values, const SpinMatrices& densities,
                             const SpinMatrices& changes, Arithmetic arithmetic = Arithmetic::full);

}  // namespace oepdh::detail
