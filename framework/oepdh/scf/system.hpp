#pragma once

#include <array>
#include <memory>
#include <string>

#include "oepdh/grid/grid.hpp"
#include "oepdh/integrals/interaction.hpp"
#include "oepdh/integrals/symmetric_stack.hpp"
#include "oepdh/scf/settings.hpp"
#include "oepdh/support/detail/cache.hpp"
#include "oepdh/support/team.hpp"

namespace oepdh {

/// `fine` defines the semilocal energy. `coarse` serves the guess and early iterations,
/// `reference` the reference potential, and `two_point` double integrals of the density.
enum class GridUse { fine, coarse, reference, two_point };

/// A molecule in a basis, with all that does not depend on the orbitals or the functional.
/// Integrals and grids are made on first use and kept, so runs on one System share them.
class System {
 public:
  /// Throws InputError for an impossible molecule, or a basis too small for its electrons.
  System(Molecule molecule, BasisSet basis, Settings settings = {});
  System(const System&) = delete;
  System& operator=(const System&) = delete;
  ~System() = default;

  [[nodiscard]] const Molecule& molecule() const { return molecule_; }
  [[nodiscard]] const BasisSet& basis() const { return basis_; }
  /// `memory` is never 0 here.
  [[nodiscard]] const Settings& settings() const { return settings_; }

  [[nodiscard]] const Matrix& overlap() const;
  /// X with Xᵀ S X = 1: one column for each orbital that linear dependence leaves.
  [[nodiscard]] const Matrix& orthonormal_basis() const;
  /// Kinetic energy, nuclear attraction, core potentials and the external field.
  [[nodiscard]] const Matrix& core_hamiltonian() const;
  /// The nuclei's repulsion and their energy in the external field.
  [[nodiscard]] double nuclear_energy() const;
  /// ⟨μ|x|ν⟩, ⟨μ|y|ν⟩ and ⟨μ|z|ν⟩.
  [[nodiscard]] const std::array<Matrix, 3>& position() const;
  /// Of the nuclei and a density matrix summed over spins, about the origin.
  [[nodiscard]] Position dipole(const Matrix& density) const;

  /// B in (μν|λσ) ≈ Σ_P B^P_μν B^P_λσ.
  [[nodiscard]] const SymmetricStack& repulsion(const Interaction& interaction = {}) const;
  [[nodiscard]] const Grid& grid(GridUse use = GridUse::fine) const;

  // These three give the whole result on any number of ranks, and share the work among them.
  /// J[D]_μν = Σ (μν|λσ) D_λσ
  [[nodiscard]] Matrix coulomb(const MatrixView& density,
                               const Interaction& interaction = {}) const;
  /// K[L Rᵀ]_μν = Σ (μλ|νσ) (L Rᵀ)_λσ
  [[nodiscard]] Matrix exchange(const MatrixView& left, const MatrixView& right,
                                const Interaction& interaction = {}) const;
  /// repulsion().contract(density)
  [[nodiscard]] Vector contract(const MatrixView& density) const;
  /// The first rank's value. What each rank computes whole rounds differently on each, so a step or
  /// a decision must come from this.
  [[nodiscard]] double agreed(double own) const { return team_.gather(own)[0]; }
  [[nodiscard]] Matrix agreed(Matrix own) const { return team_.broadcast(std::move(own)); }
  [[nodiscard]] SpinMatrices agreed(SpinMatrices own) const {
    return team_.broadcast(std::move(own));
  }

  /// A system like this one whose factors of that interaction are Σ_P B^P U_PQ, for a cheap
  /// approximation of a term. It shares no integrals with this one, and has no gradient or
  /// reference potential.
  [[nodiscard]] std::unique_ptr<System> with_combined_factors(
      const Matrix& combinations, const Interaction& interaction = {},
      Arithmetic arithmetic = Arithmetic::full) const;

  /// The MPI ranks that solve this system together. Each holds a share of the large arrays, and
  /// code that works on the own_ forms sums over the team. Code that asks for the whole ones gets
  /// them on every rank: that is right too, but shares neither memory nor work.
  [[nodiscard]] const Team& team() const { return team_; }
  /// repulsion().size(), without the whole factors.
  [[nodiscard]] Index factor_count(const Interaction& interaction = {}) const;
  /// The factors P of team().share(factor_count()).
  [[nodiscard]] const SymmetricStack& own_repulsion(const Interaction& interaction = {}) const;
  /// This rank's blocks of the grid.
  [[nodiscard]] const Grid& own_grid(GridUse use = GridUse::fine) const;
  /// Between these two calls every rank must do the same with the system. What was cached before
  /// each is made anew when it is needed.
  void share_among(const Team& team);
  void work_alone();

  /// Where a component keeps what it prepares once: make() runs on the first call with this key
  /// and result type.
  template <class Name, class... Parts, class Make>
  const auto& cached(const CacheKey<Name, Parts...>& key, Make make) const {
    return cache_.get(key, make);
  }
  /// The same by a text, which two components may choose alike.
  template <class Make>
  const auto& cached(const std::string& key, Make make) const {
    return cache_.get(key, make);
  }
  /// Frees the factors of a range-separated interaction, and all else that is cached under a key
  /// that ends in it. Solutions that used them can no longer give their potentials.
  void release(const Interaction& interaction);

 private:
  [[noreturn]] void refuse_small_basis(Index orbitals) const;

  Molecule molecule_;
  BasisSet basis_;
  Settings settings_;
  Team team_;
  mutable detail::Cache cache_;
  std::vector<detail::Cache> retired_;  // A solution's potentials refer to what these hold.
};

}  // namespace oepdh
