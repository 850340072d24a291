#pragma once

#include <memory>
#include <vector>

#include "oepdh/support/blas.hpp"

namespace oepdh {

namespace detail {
struct LeadingMatrices;
struct PackedLayout;
class PackedProduct;
}  // namespace detail

/// Symmetric matrices B^P over the basis functions, stored without their negligible elements.
/// Holds both the factors of (μν|λσ) ≈ Σ_P B^P_μν B^P_λσ and a potential basis's matrix elements.
class SymmetricStack {
 public:
  struct Element {
    int row;
    int column;
  };

  SymmetricStack() = default;
  /// `values` has a row for each element, of one triangle, and a column for each matrix.
  SymmetricStack(Index dimension, std::vector<Element> elements, Matrix values);

  [[nodiscard]] Index size() const { return values_.cols(); }
  [[nodiscard]] Index dimension() const { return dimension_; }

  /// Σ_μν B^P_μν D_μν, by P. D need not be symmetric.
  [[nodiscard]] Vector contract(const MatrixView& density) const;
  /// Σ_P c_P B^P
  [[nodiscard]] Matrix expand(const Vector& coefficients) const;
  /// B^P
  [[nodiscard]] Matrix matrix(Index p) const;
  /// The stack of Σ_P c_kP B^P, with a matrix for each row k.
  [[nodiscard]] SymmetricStack combine(const MatrixView& coefficients) const;
  /// The numbers that each matrix stores.
  [[nodiscard]] Index element_count() const { return values_.rows(); }
  /// H_μ,(iP) = Σ_ν B^P_μν C_νi, with i running fastest. So product_tn(C', H), reshaped to
  /// size() columns, holds B^P_ai in row a + i · C'.cols().
  [[nodiscard]] Matrix half_transform(const MatrixView& orbitals) const;
  /// Σ_Pν B^P_μν H_ν,(iP), by μ and i: the adjoint of half_transform.
  [[nodiscard]] Matrix contract_half(const MatrixView& half) const;
  /// contract_half(L H), without holding L H.
  [[nodiscard]] Matrix contract_half(const MatrixView& left, const MatrixView& half,
                                     Arithmetic arithmetic = Arithmetic::full) const;
  /// (Lᵀ B^P R)_ai in row a + i · L.cols() and column P, without holding the half-transform.
  [[nodiscard]] Matrix transform(const MatrixView& left, const MatrixView& right,
                                 Arithmetic arithmetic = Arithmetic::full) const;

  [[nodiscard]] const std::vector<Element>& elements() const { return elements_; }
  [[nodiscard]] const Matrix& values() const { return values_; }

 private:
  friend detail::LeadingMatrices;
  friend detail::PackedProduct;

  Index dimension_ = 0;
  std::vector<Element> elements_;
  Matrix values_;
  std::shared_ptr<const detail::PackedLayout> layout_;
};

/// J[D]_μν = Σ (μν|λσ) D_λσ
Matrix coulomb_matrix(const SymmetricStack& factors, const MatrixView& density);
/// K[L Rᵀ]_μν = Σ (μλ|νσ) (L Rᵀ)_λσ
Matrix exchange_matrix(const SymmetricStack& factors, const MatrixView& left,
                       const MatrixView& right);

}  // namespace oepdh
