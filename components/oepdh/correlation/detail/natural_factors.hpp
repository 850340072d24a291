#pragma once

#include "oepdh/scf/context.hpp"

namespace oepdh::detail {

/// The few combinations of the factors P that carry most of B^P_ai for the valence orbitals i:
/// natural auxiliary functions, after Kállay, J. Chem. Phys. 141, 244113 (2014).
class NaturalFactors {
 public:
  /// For orbitals like these.
  NaturalFactors(const Context& context, const Interaction& interaction);

  [[nodiscard]] Index size() const { return own_rows_.cols(); }
  /// The occupied orbitals that they do not serve.
  [[nodiscard]] Index cores() const { return cores_; }
  /// From this rank's columns P to its share of the combinations.
  [[nodiscard]] Matrix compress(const Matrix& factors) const;
  /// The adjoint of that.
  [[nodiscard]] Matrix spread(const Matrix& slopes) const;

 private:
  Team team_;
  Index cores_;
  Matrix own_rows_;
};

}  // namespace oepdh::detail
