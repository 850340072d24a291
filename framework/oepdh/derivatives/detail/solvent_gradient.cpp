#include "oepdh/derivatives/detail/solvent_gradient.hpp"

#include "oepdh/oep/detail/charge_groups.hpp"
#include "oepdh/oep/detail/hermite_potentials.hpp"
#include "oepdh/scf/detail/derivative_sums.hpp"
#include "oepdh/scf/detail/stored_integrals.hpp"
#include "oepdh/solver/detail/solvent/reaction_field.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh::detail {
namespace {

/// Of Σ_c Σ_k charges_kc Σ_μν (k|μν) densities[c]_μν.
Matrix surface_integral_gradient(const System& system, const Cavity& cavity, const Matrix& charges,
                                 const SpinMatrices& densities) {
  const std::vector<SymmetricStack::Element>& elements = shell_pairs(system).elements;
  Matrix folded(elements.size(), densities.size());
  for (Index e = 0; const auto [row, column] : elements) {
    for (Index c = 0; c < folded.cols(); ++c)
      folded(e, c) = (row == column ? 1 : 2) * densities[c](row, column);
    ++e;
  }
  const std::vector<ChargeGroup> groups =
      ChargeExpansion(system.basis(), elements, {}, true).groups();
  std::vector<Matrix> sums(thread_count(), Matrix::Zero(std::ssize(system.molecule().atoms), 3));
  constexpr Index size = 4 * SurfaceIntegrals::block_size;
  parallel_for((cavity.size() + size - 1) / size, [&](Index block, int thread) {
    const Index first = block * size;
    const Index count = std::min(size, cavity.size() - first);
    const Points points = cavity.points().middleRows(first, count);
    HermitePotentials potentials(points, cavity.exponents().segment(first, count));
    const HermiteProbes probes = [&](const auto& primitive, int degree) -> const Matrix& {
      potentials.compute(primitive.exponent, primitive.centre, degree);
      return potentials.values();
    };
    Matrix pulls = Matrix::Zero(count, 3);
    for (const ChargeGroup& group : groups) {
      const Matrix weights = product_nt(charges.middleRows(first, count),
                                        Matrix(folded(group.columns, Eigen::indexing::all)));
      pulls += add_group_gradient(group, weights, probes, sums[thread]);
    }
    for (Index k = 0; k < count; ++k) sums[thread].row(cavity.atom_of(first + k)) -= pulls.row(k);
  });
  return sum_of(sums);
}

}  // namespace

// With the charges q of the density and r of R, the derivative is
// (share q + r) · dV[D] + q · dV[R] + (share q / 2 + r) · dS q / f.
void differentiate_solvation(const Matrix& density, double share, const Matrix& response,
                             const IntegralDerivatives& derivatives) {
  DerivativeSums& sums = derivatives.sums();
  const ReactionField* field = ReactionField::of(sums.system);
  if (!field || field->screening() == 0) return;
  const Phase phase("solvent");
  const Cavity& cavity = field->cavity();
  const Vector q = field->charges(density);
  const Vector r = field->charge_changes(response);
  Matrix charges(cavity.size(), 2);
  charges << share * q + r, q;
  sums.by_atoms += derivatives.weight() *
                   (cavity.nuclear_potential_gradient(charges.col(0)) -
                    surface_integral_gradient(sums.system, cavity, charges, {density, response}) +
                    cavity.repulsion_gradient(share / 2 * q + r, q) / field->screening());
  sums.by_mixing +=
      2 * derivatives.weight() *
      (product(field->matrix_of(charges.col(0)), density) + product(field->matrix_of(q), response));
}

}  // namespace oepdh::detail
