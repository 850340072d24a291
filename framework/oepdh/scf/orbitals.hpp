#pragma once

#include <vector>

#include "oepdh/support/matrix.hpp"

namespace oepdh {

/// Orbitals that lie within this many hartree form one level.
inline constexpr double degeneracy_tolerance = 1e-5;

/// A run of neighbouring orbitals; `count` is 0 when there is no such level.
struct Level {
  Index first = 0;
  Index count = 0;
};

/// One spin channel, ordered by falling occupation and then by rising energy.
/// There can be fewer orbitals than basis functions.
struct Orbitals {
  Matrix coefficients;  ///< One orbital a column.
  Vector energies;
  Vector occupations;  ///< From 0 to 1.

  [[nodiscard]] Index size() const { return coefficients.cols(); }
  // A partly filled orbital counts as occupied and as virtual.
  [[nodiscard]] Index occupied_count() const;
  [[nodiscard]] Index virtual_count() const;
  [[nodiscard]] bool has_fraction() const { return occupied_count() + virtual_count() > size(); }
  [[nodiscard]] MatrixView occupied() const { return coefficients.leftCols(occupied_count()); }
  [[nodiscard]] MatrixView virtuals() const { return coefficients.rightCols(virtual_count()); }
  /// The occupied orbitals times the square roots of their occupations.
  [[nodiscard]] Matrix weighted_occupied() const;
  [[nodiscard]] Matrix density() const;
  /// Δ_ia = ε_i − ε_a, in row a and column i.
  [[nodiscard]] Matrix energy_differences() const;
  /// n_i − n_a, laid out likewise.
  [[nodiscard]] Matrix occupation_differences() const;
  /// x_ai / Δ_ia, and 0 where a partly filled orbital meets its own level.
  [[nodiscard]] Matrix over_energy_differences(const MatrixView& x) const;
  /// (n_i − n_a) V_ai / Δ_ia: how much of φ_a an operator V over the basis functions mixes into
  /// φ_i, to first order and as far as the density feels it.
  [[nodiscard]] Matrix first_order_mixing(const Matrix& matrix) const;

  /// The level whose last orbital comes just before `end`. Its orbitals are equally filled.
  [[nodiscard]] Level level_below(Index end) const;
  [[nodiscard]] Level homo() const { return level_below(occupied_count()); }
  [[nodiscard]] Level lumo() const;
  /// Σ_p |p⟩⟨p| / count over a level: contracted with an operator, it gives the level's average.
  [[nodiscard]] Matrix level_density(Level level) const;
};

/// Turns equally occupied orbitals among themselves until they diagonalise a matrix over the basis
/// functions, whose diagonal becomes their energies. Returns U, with the new orbitals C U.
Matrix semicanonicalise(Orbitals& orbitals, const Matrix& matrix);

/// Throws ConvergenceError, as an instability, where a full orbital does not lie below an empty
/// one.
void require_gap(const Orbitals& orbitals);

/// One channel that stands for both spins, or α and β.
using Wavefunction = std::vector<Orbitals>;

/// How many spins each channel stands for.
inline double spin_degeneracy(const Wavefunction& wavefunction) {
  return wavefunction.size() == 1 ? 2.0 : 1.0;
}

inline bool has_fraction(const Wavefunction& wavefunction) {
  return wavefunction.front().has_fraction() || wavefunction.back().has_fraction();
}

/// Summed over both spins.
Matrix total_density(const Wavefunction& wavefunction);

/// ⟨S²⟩ of the determinant.
double spin_squared(const Wavefunction& wavefunction, const Matrix& overlap);

/// How many of the lowest occupied levels lie more than `depth` under the highest, as cores do.
inline Index deep_level_count(const Vector& occupied_levels, double depth) {
  Index count = 0;
  while (count < occupied_levels.size() &&
         occupied_levels[count] < occupied_levels.maxCoeff() - depth)
    ++count;
  return count;
}

}  // namespace oepdh
