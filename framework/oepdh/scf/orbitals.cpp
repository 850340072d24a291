#include "oepdh/scf/orbitals.hpp"

#include <fmt/format.h>

#include <cmath>

#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh {
namespace {

bool share_a_level(const Orbitals& orbitals, Index p, Index q) {
  return std::abs(orbitals.energies[p] - orbitals.energies[q]) < degeneracy_tolerance &&
         orbitals.occupations[p] == orbitals.occupations[q];
}

}  // namespace

Index Orbitals::occupied_count() const { return (occupations.array() > 0).count(); }

Index Orbitals::virtual_count() const { return (occupations.array() < 1).count(); }

Matrix Orbitals::weighted_occupied() const {
  return occupied() * occupations.head(occupied_count()).cwiseSqrt().asDiagonal();
}

Matrix Orbitals::density() const { return gram(weighted_occupied()); }

Matrix Orbitals::energy_differences() const {
  Matrix differences(virtual_count(), occupied_count());
  for (Index i = 0; i < differences.cols(); ++i) {
    differences.col(i) = energies[i] - energies.tail(differences.rows()).array();
  }
  return differences;
}

Matrix Orbitals::occupation_differences() const {
  return Orbitals{coefficients.topRows(0), occupations, occupations}.energy_differences();
}

Matrix Orbitals::over_energy_differences(const MatrixView& x) const {
  const Matrix differences = energy_differences();
  if (!has_fraction()) return x.cwiseQuotient(differences);
  constexpr double rounding = 1e-10;
  return (differences.array().abs() < rounding).select(0, x.cwiseQuotient(differences));
}

Matrix Orbitals::first_order_mixing(const Matrix& matrix) const {
  return over_energy_differences(
      product_tn(virtuals(), product(matrix, occupied())).cwiseProduct(occupation_differences()));
}

Level Orbitals::level_below(Index end) const {
  Index first = end;
  while (first > 0 && share_a_level(*this, end - 1, first - 1)) --first;
  return {first, end - first};
}

Level Orbitals::lumo() const {
  const Index first = size() - virtual_count();
  Index end = first;
  while (end < size() && share_a_level(*this, first, end)) ++end;
  return {first, end - first};
}

Matrix Orbitals::level_density(Level level) const {
  return gram(coefficients.middleCols(level.first, level.count)) /
         static_cast<double>(std::max<Index>(1, level.count));
}

Matrix semicanonicalise(Orbitals& orbitals, const Matrix& matrix) {
  const Matrix whole = transform(matrix, orbitals.coefficients);
  Matrix rotation = Matrix::Zero(whole.rows(), whole.cols());
  for (Index first = 0, count = 0; first < orbitals.size(); first += count) {
    count = (orbitals.occupations.array() == orbitals.occupations[first]).count();
    const Spectrum spectrum = diagonalise(whole.block(first, first, count, count));
    rotation.block(first, first, count, count) = spectrum.vectors;
    orbitals.energies.segment(first, count) = spectrum.values;
  }
  orbitals.coefficients = product(orbitals.coefficients, rotation);
  return rotation;
}

void require_gap(const Orbitals& orbitals) {
  const Index full = orbitals.size() - orbitals.virtual_count();
  const Index occupied = orbitals.occupied_count();
  if (full == 0 || occupied == orbitals.size()) return;
  const double gap = orbitals.energies[occupied] - orbitals.energies[full - 1];
  if (gap > degeneracy_tolerance) return;
  throw ConvergenceError(
      ConvergenceError::Cause::unstable, 0,
      fmt::format("instability: the HOMO-LUMO gap is {:.1e} Eh, so the second-order energy "
                  "diverges; try another multiplicity, or more exact exchange",
                  gap));
}

Matrix total_density(const Wavefunction& wavefunction) {
  if (wavefunction.size() == 1) return 2 * wavefunction[0].density();
  return wavefunction[0].density() + wavefunction[1].density();
}

// ⟨S²⟩ = S_z² + N/2 − Σ |⟨i_α|j_β⟩|²
double spin_squared(const Wavefunction& wavefunction, const Matrix& overlap) {
  if (wavefunction.size() == 1) return 0;
  const double alpha = wavefunction[0].occupations.sum();
  const double beta = wavefunction[1].occupations.sum();
  const Matrix cross = product_tn(wavefunction[0].weighted_occupied(),
                                  product(overlap, wavefunction[1].weighted_occupied()));
  return 0.25 * (alpha - beta) * (alpha - beta) + 0.5 * (alpha + beta) - cross.squaredNorm();
}

}  // namespace oepdh
