#include "oepdh/derivatives/displacement.hpp"

#include <algorithm>
#include <cmath>

#include "oepdh/support/linear_algebra.hpp"

namespace oepdh {
namespace {

BasisSet on_atoms_of(BasisSet basis, const Molecule& molecule) {
  const auto move = [&](auto& parts) {
    for (auto& part : parts) part.centre = molecule.atoms.at(part.atom).position;
  };
  move(basis.shells);
  move(basis.potential_shells);
  move(basis.core_potentials);
  return basis;
}

/// A (AᵀA)^−½, twice, for the first leaves rounding errors where A is nearly singular.
std::optional<Matrix> nearest_orthonormal(Matrix columns) {
  for (int pass = 0; pass < 2 && columns.cols() > 0; ++pass) {
    const Spectrum metric = diagonalise(product_tn(columns, columns));
    if (metric.values[0] < 1e-12) return std::nullopt;
    columns = product(
        columns, product_nt(metric.vectors * metric.values.array().rsqrt().matrix().asDiagonal(),
                            metric.vectors));
  }
  return columns;
}

}  // namespace

Matrix positions_of(const Molecule& molecule) {
  Matrix positions(molecule.atoms.size(), 3);
  for (Index a = 0; const Atom& atom : molecule.atoms)
    positions.row(a++) = Eigen::RowVector3d(atom.position.data());
  return positions;
}

Molecule moved_to(Molecule molecule, const Matrix& positions) {
  for (Index a = 0; a < positions.rows(); ++a)
    molecule.atoms.at(a).position = {positions(a, 0), positions(a, 1), positions(a, 2)};
  return molecule;
}

std::unique_ptr<System> moved_to(const System& system, const Matrix& positions) {
  const Molecule molecule = moved_to(system.molecule(), positions);
  Settings settings = system.settings();
  if (auto& fitting = settings.fitting_basis) fitting = on_atoms_of(*fitting, molecule);
  return std::make_unique<System>(molecule, on_atoms_of(system.basis(), molecule), settings);
}

std::optional<Wavefunction> carried_over(Wavefunction wavefunction, const System& system) {
  const Matrix& frame = system.orthonormal_basis();
  for (Orbitals& orbitals : wavefunction) {
    if (orbitals.size() != frame.cols()) return std::nullopt;
    const Matrix all = product_tn(frame, product(system.overlap(), orbitals.coefficients));
    const auto occupied = nearest_orthonormal(all.leftCols(orbitals.occupied_count()));
    if (!occupied) return std::nullopt;
    const Matrix rest = all.rightCols(all.cols() - occupied->cols());
    const auto virtuals =
        nearest_orthonormal(rest - product(*occupied, product_tn(*occupied, rest)));
    if (!virtuals) return std::nullopt;
    orbitals.coefficients.leftCols(occupied->cols()) = product(frame, *occupied);
    orbitals.coefficients.rightCols(rest.cols()) = product(frame, *virtuals);
  }
  return wavefunction;
}

double occupied_overlap(const Wavefunction& a, const Wavefunction& b, const System& system) {
  double least = 1;
  for (const auto& [left, right] : {std::tie(a.front(), b.front()), std::tie(a.back(), b.back())}) {
    const Matrix cross = product_tn(left.occupied(), product(system.overlap(), right.occupied()));
    if (cross.size() > 0) least = std::min(least, diagonalise(gram(cross)).values[0]);
  }
  return std::sqrt(std::max(least, 0.0));
}

}  // namespace oepdh
