#include "oepdh/reference/lhf.hpp"

#include <numbers>

#include "oepdh/grid/basis_values.hpp"
#include "oepdh/grid/quadrature.hpp"
#include "oepdh/reference/detail/orbital_shares.hpp"
#include "oepdh/reference/detail/point_derivatives.hpp"
#include "oepdh/reference/slater.hpp"
#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh {
namespace {

/// Calls visit(pair, i, j, weight) for j ≤ i. The weights keep a symmetric matrix's norm.
template <class Visit>
void for_each_pair(Index count, Visit visit) {
  for (Index i = 0, pair = 0; i < count; ++i) {
    for (Index j = 0; j <= i; ++j) visit(pair++, i, j, i == j ? 1 : std::numbers::sqrt2);
  }
}

/// 1 − A, with A_ij,kl = ∫ φ_i φ_j φ_k φ_l / n.
Matrix step_equations(const System& system, const Matrix& occupied) {
  const Grid& grid = system.grid(GridUse::reference);
  const BasisEvaluator evaluator(system.basis());
  const Index pairs = occupied.cols() * (occupied.cols() + 1) / 2;
  std::vector<Matrix> sums(thread_count(), Matrix::Zero(pairs, pairs));
  parallel_for(std::ssize(grid), [&](Index index, int thread) {
    const GridBlock& block = grid[index];
    const Matrix orbitals = product(evaluator.values(block.points, 0, block.shells),
                                    occupied(block.functions, Eigen::indexing::all));
    const Matrix shares = block.weights.cwiseSqrt().asDiagonal() * detail::orbital_shares(orbitals);
    Matrix products(orbitals.rows(), pairs);
    for_each_pair(orbitals.cols(), [&](Index pair, Index i, Index j, double weight) {
      products.col(pair) = weight * orbitals.col(i).cwiseProduct(shares.col(j));
    });
    multiply(sums[thread], {products, Op::transposed}, {products}, 1, 1);
  });
  Matrix equations = Matrix::Identity(pairs, pairs);
  for (const Matrix& sum : sums) equations -= sum;
  return equations;
}

/// d_ij = ⟨i|v − V^HF|j⟩ from (1 − A) d = ⟨v_Slater − V^HF⟩, with d = 0 on average over the HOMO.
class Steps {
 public:
  Steps(const Context& context, int channel, const Interaction& interaction)
      : slater(Slater::potential(context, channel, interaction)),
        difference(slater.matrix + context.exchange(channel, interaction)),
        occupied(context.orbitals(channel).weighted_occupied()),
        right(transform(difference, occupied)),
        homo_(context.orbitals(channel).homo()),
        spectrum_(diagonalise(step_equations(context.system(), occupied))) {}

  /// The two parts of (1 − A − iη)⁻¹ b. The real one solves the equations: a constant, on the whole
  /// or on a distant fragment, is not determined, and η damps it away.
  [[nodiscard]] std::pair<Matrix, Matrix> solved(const Matrix& square) const {
    constexpr double eta = 1e-3;
    Vector packed(spectrum_.values.size());
    for_each_pair(square.cols(), [&](Index pair, Index i, Index j, double weight) {
      packed[pair] = weight * square(i, j);
    });
    const auto x = spectrum_.values.array();
    const Vector along =
        product_tn(spectrum_.vectors, packed).col(0).array() / (x.square() + eta * eta);
    return {unpacked(along.cwiseProduct(spectrum_.values)), unpacked(eta * along)};
  }

  [[nodiscard]] Matrix heights() const {
    Matrix heights = solved(right).first;
    heights.diagonal().array() -= heights.diagonal().segment(homo_.first, homo_.count).mean();
    return heights;
  }

  /// The derivatives by the solution from those by heights().
  [[nodiscard]] Matrix through_constant(Matrix by_heights) const {
    by_heights.diagonal().segment(homo_.first, homo_.count).array() -=
        by_heights.trace() / static_cast<double>(homo_.count);
    return by_heights;
  }

  LocalPotential slater;
  Matrix difference;  ///< v_Slater − V^HF
  Matrix occupied;
  Matrix right;

 private:
  [[nodiscard]] Matrix unpacked(const Vector& along) const {
    const Vector packed = product(spectrum_.vectors, along);
    Matrix square(right.rows(), right.cols());
    for_each_pair(square.cols(), [&](Index pair, Index i, Index j, double weight) {
      square(i, j) = square(j, i) = packed[pair] / weight;
    });
    return square;
  }

  Level homo_;
  Spectrum spectrum_;
};

const Steps& steps_of(const Context& context, int channel, const Interaction& interaction) {
  return context.cached(cache_key<Steps>(channel, interaction),
                        [&] { return Steps(context, channel, interaction); });
}

/// Adds a block's part of Σ Z_ij A_ij,kl D_kl = Σ w n (uᵀZu)(uᵀDu).
void add_coupling(const detail::ReferenceBlock& block, const Matrix& z, const Matrix& d,
                  detail::PointDerivatives& derivatives) {
  const Matrix& u = block.shares;
  const Matrix zu = product(u, z);
  const Matrix du = product(u, d);
  const Vector a = zu.cwiseProduct(u).rowwise().sum();
  const Vector b = du.cwiseProduct(u).rowwise().sum();
  const Vector both = a.cwiseProduct(b);
  const Matrix direction = b.asDiagonal() * zu + a.asDiagonal() * du - both.asDiagonal() * u;
  derivatives.by_orbitals +=
      (2 * block.points.weights.cwiseProduct(block.roots)).asDiagonal() * direction;
  derivatives.rest += block.roots.cwiseAbs2().cwiseProduct(both);
}

Vector step_values(const Matrix& orbitals, const Matrix& heights) {
  const Matrix shares = detail::orbital_shares(orbitals);
  return product(shares, heights).cwiseProduct(shares).rowwise().sum();
}

}  // namespace

LocalPotential LocalizedHartreeFock::potential(const Context& context, int channel,
                                               const Interaction& interaction) {
  const Phase phase("reference potential");
  const Matrix occupied = context.orbitals(channel).weighted_occupied();
  if (occupied.cols() < 2) return Slater::potential(context, channel, interaction);
  const System& system = context.system();
  const Steps& steps = steps_of(context, channel, interaction);
  const LocalPotential& slater = steps.slater;
  const Matrix heights = steps.heights();
  const Grid& grid = system.grid(GridUse::reference);
  const auto on_block = [&](Index block, const Matrix& values) {
    return step_values(product(values, occupied(grid[block].functions, Eigen::indexing::all)),
                       heights);
  };
  return {
      slater.matrix + integrate_potential(grid, system.basis(), on_block),
      [=, hole = slater.values, evaluator = BasisEvaluator(system.basis())](const Points& points) {
        return Vector(hole(points) +
                      step_values(product(evaluator.values(points), occupied), heights));
      },
      slater.charge};
}

SpinMatrices LocalizedHartreeFock::differentiate(const Context& context, int channel,
                                                 const Interaction& interaction,
                                                 const Matrix& density,
                                                 const IntegralDerivatives* integrals) {
  const Phase phase("reference potential");
  if (context.orbitals(channel).occupied_count() < 2) {
    return Slater::differentiate(context, channel, interaction, density, integrals);
  }
  const Steps& steps = steps_of(context, channel, interaction);
  const Matrix heights = steps.heights();
  std::vector<Matrix> by_heights(thread_count(), Matrix::Zero(heights.rows(), heights.cols()));
  Matrix own = detail::differentiate_points(
      context, channel, density, integrals, [&](const detail::ReferenceBlock& block) {
        const Matrix weighted = block.weighted.asDiagonal() * block.shares;
        by_heights[block.thread] += product_tn(block.shares, weighted);
        return detail::PointDerivatives{step_values(block.shares, heights),
                                        block.through_shares(2 * product(weighted, heights))};
      });

  const auto z = steps.solved(steps.through_constant(sum_of(by_heights)));
  const auto d = steps.solved(steps.right);
  own += detail::differentiate_points(
      context, channel, density, integrals, [&](const detail::ReferenceBlock& block) {
        const Vector zeros = Vector::Zero(block.shares.rows());
        detail::PointDerivatives derivatives{zeros, Matrix::Zero(zeros.size(), heights.cols()),
                                             zeros};
        add_coupling(block, z.first, d.first, derivatives);
        add_coupling(block, -z.second, d.second, derivatives);
        return derivatives;
      });

  // The right-hand side is contracted with this density.
  const Matrix probe = back_transform(z.first, steps.occupied);
  own += 2 * product(steps.difference, product(steps.occupied, z.first));
  own += 2 * context.system()
                 .repulsion(interaction)
                 .contract_half(product(probe, context.half_transformed(channel, interaction)));
  if (integrals) {
    integrals->add_exchange(context, channel, probe, interaction);
  }
  SpinMatrices derivatives =
      Slater::differentiate(context, channel, interaction, density + probe, integrals);
  derivatives[channel] += own;
  return derivatives;
}

}  // namespace oepdh
