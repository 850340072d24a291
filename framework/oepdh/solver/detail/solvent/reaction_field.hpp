#pragma once

#include "oepdh/scf/context.hpp"
#include "oepdh/solver/detail/solvent/surface_integrals.hpp"

namespace oepdh::detail {

/// C-PCM. A potential V on the cavity draws the charges q = −f S⁻¹ V onto it, with f = (ε − 1) / ε.
/// Their energy is ½ q · V, and their field is a local potential, like the Hartree potential.
/// Densities are summed over spins.
class ReactionField {
 public:
  explicit ReactionField(const System& system);

  /// Null without a solvent. The system keeps it.
  static const ReactionField* of(const System& system);
  /// The bytes of that.
  static double memory(const System& system);

  struct Solvation {
    double energy;
    Matrix matrix;  ///< Its derivative by the density matrix.
  };
  /// Of the nuclei and the context's density. The context keeps it.
  [[nodiscard]] const Solvation& solvation(const Context& context) const;
  /// The change of that matrix with each channel's density.
  [[nodiscard]] Matrix response(const Context& context, const SpinMatrices& changes) const;
  /// As add_coulomb_hessian(), for rotations that move the density.
  void add_hessian(const Context& context, const SpinMatrices& rotations,
                   SpinMatrices& images) const;

  [[nodiscard]] const Cavity& cavity() const { return cavity_; }
  /// f
  [[nodiscard]] double screening() const { return screening_; }
  /// The charges that the nuclei and a density draw, and those of a change of the density.
  [[nodiscard]] Vector charges(const Matrix& density) const;
  [[nodiscard]] Vector charge_changes(const Matrix& change) const;
  /// The potential energy of an electron beside such charges.
  [[nodiscard]] Matrix matrix_of(const Vector& charges) const;

 private:
  /// Each potential is a column.
  [[nodiscard]] Matrix drawn_by(Matrix potentials) const;

  const System* system_;
  Cavity cavity_;
  double screening_;
  Matrix lower_;  // S = L Lᵀ
  Vector nuclear_potential_;
  SurfaceIntegrals integrals_;
};

}  // namespace oepdh::detail
