#pragma once

#include <map>

#include "oepdh/pipeline/model.hpp"
#include "oepdh/scf/detail/semilocal/semilocal_kernel.hpp"
#include "oepdh/solver/states/exchange_hessian.hpp"
#include "oepdh/support/detail/subspace.hpp"

namespace oepdh::detail {

/// `own_spin` keeps the spin restriction. `opposite_spins` turns α and β of a single channel in
/// opposite directions.
enum class Rotations { own_spin, opposite_spins };

/// exp(z − zᵀ) applied to the orbitals, where φ_i takes in z_ai φ_a. Their energies stay.
Orbitals rotated(Orbitals orbitals, const Matrix& rotation);

/// The second derivative of a model's energy by rotations between occupied and virtual orbitals:
///   E(z) = E + Σ_spins (2 F_ai z_ai + z · H z),   (H z)_ai = (F z − z F)_ai + δF[z]_ai
/// The model has no local term, and the occupations are whole.
class OrbitalHessian {
 public:
  /// `fock` holds F over each channel's orbitals. The model and the context must outlive it. Exact
  /// exchange does not respond for the orbitals that lie more than `depth` under the HOMO.
  OrbitalHessian(const Model& model, const Context& context, SpinMatrices fock,
                 double depth = HUGE_VAL, Effort effort = Effort::exact);

  [[nodiscard]] Index size() const { return starts_.back(); }
  /// The operator's vectors, from and to a virtual × occupied block for each channel.
  [[nodiscard]] Vector pack(const SpinMatrices& blocks) const;
  [[nodiscard]] SpinMatrices unpack(const Vector& vector) const;

  /// H, with the semilocal kernel on this grid. Without a grid a Coulomb term stands in for that
  /// kernel, a global hybrid for a local one, and nothing for a two-point functional, which is good
  /// enough to find the soft directions. It refers to this object.
  [[nodiscard]] SymmetricOperator as_operator(Rotations kind, std::optional<GridUse> grid);

 private:
  struct Channel {
    Matrix fock;
    /// From the virtual orbitals that the vectors use to the context's. The former feel the hole
    /// that an excitation leaves, so H is nearly diagonal in them.
    Matrix frame;
    /// Those from `first_approximate` on stand in for local hybrids.
    std::vector<std::pair<double, ExchangeHessian>> exchange;
    std::size_t first_approximate = 0;
  };

  void add_local_hybrids(const Model& model, double depth);
  void add_formula(const Model& model);
  void choose_frame(int channel);
  [[nodiscard]] Matrix apply(const Matrix& columns, Rotations kind, std::optional<GridUse> grid);
  void add_semilocal(const SpinMatrices& rotations, Rotations kind, GridUse grid,
                     SpinMatrices& images);
  [[nodiscard]] SpinMatrices response_of(const ModelTerm& term, const SpinMatrices& rotation,
                                         Rotations kind) const;
  [[nodiscard]] SpinMatrices response_of_hybrid(const ModelTerm& term, const SpinMatrices& rotation,
                                                Rotations kind, GridUse grid) const;

  const Context* context_;
  Arithmetic arithmetic_;
  std::vector<Channel> channels_;
  std::vector<Index> starts_{0};
  Vector diagonal_;
  std::optional<Semilocal> semilocal_;
  double semilocal_exchange_weight_ = 0;
  std::vector<const ModelTerm*> other_terms_;
  std::vector<const ModelTerm*> local_hybrids_;
  std::vector<const ModelTerm*> two_point_terms_;
  std::map<std::pair<Rotations, GridUse>, SemilocalKernel> kernels_;
  /// Under an EnergyFormula: each named term's ∂E/∂D as a packed column, and f″ between them.
  Matrix named_potentials_, formula_curvature_;
};

}  // namespace oepdh::detail
