#pragma once

#include <functional>
#include <vector>

#include "oepdh/integrals/interaction.hpp"
#include "oepdh/integrals/symmetric_stack.hpp"
#include "oepdh/system/basis_set.hpp"

namespace oepdh {

/// The potentials of Gaussian charge densities on points. libint2 takes one point at a time, which
/// is far too slow for a grid. Safe in several threads.
class ChargePotentials {
 public:
  /// Each charge is the product of two functions of the set, or one alone if `column` is negative.
  ChargePotentials(const BasisSet& set, const std::vector<SymmetricStack::Element>& charges,
                   const Interaction& interaction);
  /// Each function of the set is a charge.
  explicit ChargePotentials(const BasisSet& set);

  [[nodiscard]] Index size() const { return size_; }
  /// One charge a column.
  [[nodiscard]] Matrix operator()(const Points& points) const { return (*this)(points, {}); }
  /// The same, averaged over a Gaussian of unit charge on each point.
  [[nodiscard]] Matrix operator()(const Points& points, const Vector& exponents) const;
  /// Hands over each of those columns with its number, and never holds them all.
  void for_each(const Points& points, const Vector& exponents,
                const std::function<void(Index, const Vector&)>& take) const;

  /// Σ_tuv e_tuv ∂^tuv exp(−p |r − P|²), with the derivatives by P, for each charge of a group.
  struct Primitive {
    double exponent;
    Position centre;
    Matrix hermite;  ///< 2π/p · e, by monomial index and charge.
  };

 private:
  /// The charges of one pair of shells.
  struct Group {
    int degree;
    std::vector<Index> columns;
    std::vector<Primitive> primitives;
  };

  std::vector<Group> groups_;
  Index size_;
};

/// ∫ χ for each function.
Vector total_charges(const BasisSet& set);

}  // namespace oepdh
