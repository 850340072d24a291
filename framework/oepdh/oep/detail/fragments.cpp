#include "oepdh/oep/detail/fragments.hpp"

#include <algorithm>
#include <cmath>

#include "oepdh/grid/quadrature.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/numerics.hpp"
#include "oepdh/support/phase.hpp"
#include "oepdh/support/units.hpp"

namespace oepdh::detail {
namespace {

constexpr double least_separation = 3 / angstrom_per_bohr;

/// Numbers the sets that `linked` connects, in order of their first members.
std::vector<Index> connected_sets(Index count, const std::function<bool(Index, Index)>& linked) {
  std::vector<Index> set_of(count, -1);
  for (Index seed = 0, sets = 0; seed < count; ++seed) {
    if (set_of[seed] >= 0) continue;
    set_of[seed] = sets++;
    for (std::vector<Index> open{seed}; !open.empty();) {
      const Index member = open.back();
      open.pop_back();
      for (Index other = 0; other < count; ++other) {
        if (set_of[other] >= 0 || !linked(member, other)) continue;
        set_of[other] = set_of[seed];
        open.push_back(other);
      }
    }
  }
  return set_of;
}

/// Σ_a value_a w_a(r), where the w_a ∝ exp(−2 |r − R_a|) add up to 1.
Vector blend(const std::vector<Atom>& atoms, const Vector& values, const Points& points) {
  Vector result(points.rows());
  Vector radii(atoms.size());
  for (Index k = 0; k < points.rows(); ++k) {
    for (Index a = 0; a < radii.size(); ++a) {
      radii[a] = distance({points(k, 0), points(k, 1), points(k, 2)}, atoms[a].position);
    }
    const Vector weights = (-2 * (radii.array() - radii.minCoeff())).exp();
    result[k] = weights.dot(values) / weights.sum();
  }
  return result;
}

/// ⟨μ|w_A|ν⟩ for each group. The grid's error in the overlap goes to the groups of μ and ν, so that
/// the matrices add up to the overlap, and are exact where the groups lie far apart.
std::vector<Matrix> group_matrices(const System& system, const std::vector<Index>& group_of) {
  const Grid& grid = system.grid(GridUse::reference);
  const std::vector<Atom>& atoms = system.molecule().atoms;
  std::vector<Matrix> matrices;
  Matrix error = system.overlap();
  for (Index group = 0; group <= std::ranges::max(group_of); ++group) {
    Vector members(atoms.size());
    for (Index a = 0; a < members.size(); ++a) members[a] = group_of[a] == group ? 1 : 0;
    error -= matrices.emplace_back(
        integrate_potential(grid, system.basis(), [&](Index block, const Matrix& /*values*/) {
          return blend(atoms, members, grid[block].points);
        }));
  }
  for (Index first = 0; const Shell& shell : system.basis().shells) {
    Matrix& own = matrices[group_of[shell.atom]];
    own.middleRows(first, shell.size()) += 0.5 * error.middleRows(first, shell.size());
    own.middleCols(first, shell.size()) += 0.5 * error.middleCols(first, shell.size());
    first += shell.size();
  }
  return matrices;
}

/// The combinations of some orbitals that lie mostly on a fragment, and that diagonalise `matrix`,
/// which is over those orbitals.
Spectrum levels_on(const Matrix& fragment, const MatrixView& orbitals, const Matrix& matrix) {
  const Spectrum shares = diagonalise(transform(fragment, orbitals));
  const Matrix own = shares.vectors.rightCols((shares.values.array() > 0.5).count());
  const Spectrum levels = diagonalise(transform(matrix, own));
  return {levels.values, product(own, levels.vectors)};
}

}  // namespace

std::vector<Index> distant_groups(const Molecule& molecule) {
  return connected_sets(std::ssize(molecule.atoms), [&](Index a, Index b) {
    return distance(molecule.atoms[a].position, molecule.atoms[b].position) < least_separation;
  });
}

Fragments::Fragments(const System& system, const Wavefunction& wavefunction, double most_shared)
    : atoms_(system.molecule().atoms), fragment_of_(distant_groups(system.molecule())) {
  if (std::ranges::max(fragment_of_) == 0) return;
  const Phase phase("OEP equation");
  const std::vector<Matrix>& groups = system.cached(
      cache_key<struct DistantGroups>(), [&] { return group_matrices(system, fragment_of_); });
  // Σ_ij ⟨i|w_A|j⟩⟨j|w_B|i⟩: ¼ for an orbital that the two hold in equal parts.
  Matrix shared = Matrix::Zero(std::ssize(groups), std::ssize(groups));
  for (const Orbitals& orbitals : wavefunction) {
    Matrix shares(orbitals.occupied_count() * orbitals.occupied_count(), shared.cols());
    for (Index g = 0; g < shares.cols(); ++g) {
      shares.col(g) = transform(groups[g], orbitals.occupied()).reshaped();
    }
    shared = shared.cwiseMax(product_tn(shares, shares));
  }
  const std::vector<Index> joined =
      connected_sets(shared.cols(), [&](Index g, Index h) { return shared(g, h) > most_shared; });
  std::vector<Matrix> matrices(std::ranges::max(joined) + 1, 0 * system.overlap());
  for (std::size_t g = 0; g < groups.size(); ++g) matrices[joined[g]] += groups[g];
  for (Index& fragment : fragment_of_) fragment = joined[fragment];
  matrices_ = std::make_shared<const std::vector<Matrix>>(std::move(matrices));
}

std::vector<FragmentHomo> Fragments::homos(const Orbitals& orbitals) const {
  if (size() == 1) return {{.levels = {{orbitals.homo(), 1.0}}}};
  const Vector energies = orbitals.energies.head(orbitals.occupied_count());
  std::vector<FragmentHomo> result;
  for (Index fragment = 0; fragment < size(); ++fragment) {
    const Spectrum own =
        levels_on((*matrices_)[fragment], orbitals.occupied(), energies.asDiagonal());
    if (own.values.size() == 0) continue;
    FragmentHomo homo{fragment, own.values.maxCoeff(), {}};
    const Index count = (own.values.array() > homo.energy - degeneracy_tolerance).count();
    const Vector shares = own.vectors.rightCols(count).rowwise().squaredNorm() / count;
    double total = 0;
    for (Index end = energies.size(); end > 0;) {
      const Level level = orbitals.level_below(end);
      const double share = shares.segment(level.first, level.count).sum();
      if (share > 1e-10) total += homo.levels.emplace_back(level, share).second;
      end = level.first;
    }
    for (auto& level : homo.levels) level.second /= total;
    result.push_back(std::move(homo));
  }
  if (result.empty()) return Fragments().homos(orbitals);
  std::ranges::stable_sort(result, {}, &FragmentHomo::energy);
  return result;
}

LocalPotential Fragments::potential(const Vector& constants) const {
  Matrix matrix = 0 * matrices_->front();
  for (Index a = 0; a < size(); ++a) matrix += constants[a] * (*matrices_)[a];
  return {matrix, [atoms = atoms_, values = Vector(constants(fragment_of_))](const Points& points) {
            return blend(atoms, values, points);
          }};
}

Vector Fragments::steps_for_aufbau(const Orbitals& orbitals, const Matrix& matrix) const {
  Eigen::ArrayXd homo = Eigen::ArrayXd::Constant(size(), -HUGE_VAL);
  Eigen::ArrayXd lumo = -homo;
  const Matrix occupied = transform(matrix, orbitals.occupied());
  const MatrixView empty =
      orbitals.coefficients.rightCols(orbitals.size() - orbitals.occupied_count());
  const Matrix virtuals = transform(matrix, empty);
  for (Index a = 0; a < size(); ++a) {
    const Vector below = levels_on((*matrices_)[a], orbitals.occupied(), occupied).values;
    const Vector above = levels_on((*matrices_)[a], empty, virtuals).values;
    if (below.size() > 0) homo[a] = below.maxCoeff();
    if (above.size() > 0) lumo[a] = above.minCoeff();
  }
  // No fragment's own HOMO may pass the highest, which stays −IP.
  const double highest = homo.maxCoeff();
  return (highest + numerics.oep.step_clearance - lumo).min(highest - homo).max(0);
}

}  // namespace oepdh::detail
