#include "oepdh/grid/detail/quadrature.hpp"

#include "oepdh/grid/basis_values.hpp"
#include "oepdh/grid/quadrature.hpp"
#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh::detail {
namespace {

/// Each thread's sum of blocks A, for a result A + Aᵀ.
class HalfSums {
 public:
  explicit HalfSums(Index size) : sums_(thread_count(), Matrix::Zero(size, size)) {}

  void add(const Matrix& part, const std::vector<Index>& functions, int thread) {
    for (Index j = 0; j < part.cols(); ++j) {
      double* column = sums_[thread].col(functions[j]).data();
      for (Index i = 0; i < part.rows(); ++i) column[functions[i]] += part(i, j);
    }
  }

  [[nodiscard]] Matrix total() const {
    Matrix sum = sums_[0];
    for (std::size_t thread = 1; thread < sums_.size(); ++thread) sum += sums_[thread];
    return sum + sum.transpose();
  }

 private:
  std::vector<Matrix> sums_;
};

/// out_kμ = Σ_band factors_k,band · values_(band, k),μ
OEPDH_VECTORISED void weigh_bands(const Matrix& values, const Matrix& factors, Matrix& out) {
  const Index count = factors.rows();
  const double* f = factors.data();
  for (Index mu = 0; mu < values.cols(); ++mu) {
    const double* in = values.data() + mu * values.rows();
    double* sum = out.data() + mu * count;
    if (factors.cols() == 1) {
#pragma omp simd
      for (Index k = 0; k < count; ++k) sum[k] = f[k] * in[k];
      continue;
    }
#pragma omp simd
    for (Index k = 0; k < count; ++k) {
      sum[k] = f[k] * in[k] + f[count + k] * in[count + k] + f[2 * count + k] * in[2 * count + k] +
               f[3 * count + k] * in[3 * count + k];
    }
  }
}

/// Σ_k χ_μ(k) Σ_band factors_k,band χ_ν,band(k)
Matrix weighted_products(const Matrix& values, const Matrix& factors) {
  Matrix weighted(factors.rows(), values.cols());
  weigh_bands(values, factors, weighted);
  return product_tn(values.topRows(factors.rows()), weighted);
}

/// The columns n, ∂x n, ∂y n, ∂z n and τ, from orbitals on points in bands.
OEPDH_VECTORISED void add_density(const Matrix& orbitals, double spins, Matrix& density) {
  const Index count = density.rows();
  double* out = density.data();
  for (Index i = 0; i < orbitals.cols(); ++i) {
    const double* phi = orbitals.data() + i * orbitals.rows();
#pragma omp simd
    for (Index k = 0; k < count; ++k) out[k] += spins * phi[k] * phi[k];
    for (Index band = count; band < orbitals.rows(); band += count) {
#pragma omp simd
      for (Index k = 0; k < count; ++k) {
        out[band + k] += 2 * spins * phi[k] * phi[band + k];
        out[4 * count + k] += 0.5 * spins * phi[band + k] * phi[band + k];
      }
    }
  }
}

/// The same columns for a symmetric density matrix over the functions in `values`.
Matrix density_of_matrix(Family family, const Matrix& values, const Matrix& matrix, Index count) {
  Matrix density = Matrix::Zero(count, 5);
  const auto add = [&](Index column, double factor, const Matrix& left, Index band) {
    for (Index mu = 0; mu < left.cols(); ++mu) {
      density.col(column) +=
          factor * left.col(mu).cwiseProduct(values.col(mu).segment(band * count, count));
    }
  };
  const Matrix half = product(values.topRows(count), matrix);
  add(0, 1, half, 0);
  for (Index axis = 1; family != Family::lda && axis < 4; ++axis) {
    add(axis, 2, half, axis);
    if (family != Family::meta_gga) continue;
    add(4, 0.5, product(values.middleRows(axis * count, count), matrix), axis);
  }
  return density;
}

SpinMatrices block_densities(const GridBlock& block, const Matrix& values,
                             const SpinMatrices& occupied) {
  SpinMatrices densities(occupied.size(), Matrix::Zero(block.points.rows(), 5));
  for (std::size_t s = 0; s < occupied.size(); ++s) {
    const Matrix coefficients = occupied[s](block.functions, Eigen::all);
    add_density(product(values, coefficients), occupied.size() == 1 ? 2 : 1, densities[s]);
  }
  return densities;
}

/// n and τ of `densities`, and the products of their gradients with those of `partners`.
Matrix semilocal_variables(const SpinMatrices& densities, const SpinMatrices& partners) {
  const Index spins = std::ssize(densities);
  Matrix variables(4 * spins - 1, densities[0].rows());
  for (Index k = 0; k < variables.cols(); ++k) {
    for (Index s = 0; s < spins; ++s) {
      const Matrix& a = densities[s];
      variables(s, k) = a(k, 0);
      variables(3 * spins - 1 + s, k) = a(k, 4);
      for (Index t = s; t < spins; ++t) {
        const Matrix& b = partners[t];
        variables(spins + s + t, k) = a(k, 1) * b(k, 1) + a(k, 2) * b(k, 2) + a(k, 3) * b(k, 3);
      }
    }
  }
  return variables;
}

/// The columns w (½ ∂f/∂n, ∂f/∂∇n, ¼ ∂f/∂τ) of spin s, from w ∂f/∂x with one point a row.
Matrix potential_factors(const Matrix& weighted_first, const SpinMatrices& densities, Index s) {
  const Index spins = std::ssize(densities);
  Matrix factors = Matrix::Zero(weighted_first.rows(), 5);
  factors.col(0) = 0.5 * weighted_first.col(s);
  for (Index axis = 1; axis < 4; ++axis) {
    for (Index t = 0; t < spins; ++t) {
      factors.col(axis) +=
          (s == t ? 2 : 1) * weighted_first.col(spins + s + t).cwiseProduct(densities[t].col(axis));
    }
  }
  factors.col(4) = 0.25 * weighted_first.col(3 * spins - 1 + s);
  return factors;
}

/// Half of a block's ∂E/∂D: those factors times χχ, χ∇χ and ∇χ·∇χ.
Matrix half_derivative(Family family, const Matrix& values, const Matrix& factors) {
  const Index count = factors.rows();
  Matrix half = weighted_products(values, factors.leftCols(family == Family::lda ? 1 : 4));
  for (Index axis = 1; family == Family::meta_gga && axis < 4; ++axis) {
    const auto band = values.middleRows(axis * count, count);
    const Matrix weighted = factors.col(4).asDiagonal() * band;
    multiply(half, {band, Op::transposed}, {weighted}, 1, 1);
  }
  return half;
}

}  // namespace

SemilocalIntegral integrate_semilocal(const WeightedSemilocals& terms, const Grid& grid,
                                      const BasisSet& basis, const SpinMatrices& occupied) {
  const Phase phase("semilocal terms");
  const BasisEvaluator evaluator(basis);
  std::vector<HalfSums> sums(occupied.size(), HalfSums(basis.size()));
  const Family family = weighted_sum(terms).family;
  Matrix energies(grid.size(), terms.size());
  parallel_for(std::ssize(grid), [&](Index index, int thread) {
    const GridBlock& block = grid[index];
    const Matrix values =
        evaluator.values(block.points, family == Family::lda ? 0 : 1, block.shells);
    const SpinMatrices densities = block_densities(block, values, occupied);
    const Matrix variables = semilocal_variables(densities, densities);
    Matrix first = Matrix::Zero(variables.rows(), variables.cols());
    for (Index t = 0; t < energies.cols(); ++t) {
      const SemilocalValues f = terms[t].second.evaluate(variables, 1);
      energies(index, t) = terms[t].first * block.weights.dot(f.energy);
      first += terms[t].first * f.first;
    }
    const Matrix weighted_first = block.weights.asDiagonal() * first.transpose();
    for (Index s = 0; s < std::ssize(sums); ++s) {
      sums[s].add(half_derivative(family, values, potential_factors(weighted_first, densities, s)),
                  block.functions, thread);
    }
  });
  SemilocalIntegral result;
  for (Index t = 0; t < energies.cols(); ++t) result.energies.push_back(energies.col(t).sum());
  for (const HalfSums& sum : sums) result.matrices.push_back(sum.total());
  return result;
}

SpinMatrices semilocal_response(const Semilocal& functional, const Grid& grid,
                                const BasisSet& basis, const SpinMatrices& occupied,
                                const SpinMatrices& changes) {
  const BasisEvaluator evaluator(basis);
  const Family family = functional.family;
  const Index spins = std::ssize(occupied);
  std::vector<HalfSums> sums(spins, HalfSums(basis.size()));
  parallel_for(std::ssize(grid), [&](Index index, int thread) {
    const GridBlock& block = grid[index];
    const Matrix values =
        evaluator.values(block.points, family == Family::lda ? 0 : 1, block.shells);
    const SpinMatrices densities = block_densities(block, values, occupied);
    SpinMatrices moved;
    for (const Matrix& change : changes) {
      moved.push_back(density_of_matrix(family, values,
                                        (3 - spins) * change(block.functions, block.functions),
                                        block.points.rows()));
    }
    // δ(∇n·∇n′) = δ∇n·∇n′ + ∇n·δ∇n′
    Matrix steps = semilocal_variables(moved, densities);
    steps.middleRows(spins, 2 * spins - 1) +=
        semilocal_variables(densities, moved).middleRows(spins, 2 * spins - 1);
    const SemilocalValues f =
        evaluate_to_second_order(functional, semilocal_variables(densities, densities));
    const Index rows = steps.rows();
    Matrix first_change = Matrix::Zero(rows, steps.cols());
    for (Index v = 0; v < rows; ++v) {
      first_change += f.second.middleRows(v * rows, rows) * steps.row(v).asDiagonal();
    }
    const Matrix weighted_change = block.weights.asDiagonal() * first_change.transpose();
    const Matrix weighted_first = block.weights.asDiagonal() * f.first.transpose();
    for (Index s = 0; s < spins; ++s) {
      Matrix factors = potential_factors(weighted_change, densities, s);
      factors.middleCols(1, 3) += potential_factors(weighted_first, moved, s).middleCols(1, 3);
      sums[s].add(half_derivative(family, values, factors), block.functions, thread);
    }
  });
  SpinMatrices result;
  for (const HalfSums& sum : sums) result.push_back(sum.total());
  return result;
}

}  // namespace oepdh::detail

namespace oepdh {

Matrix integrate_potential(const Grid& grid, const BasisSet& basis,
                           const BlockPotential& potential) {
  const BasisEvaluator evaluator(basis);
  detail::HalfSums sums(basis.size());
  parallel_for(std::ssize(grid), [&](Index index, int thread) {
    const GridBlock& block = grid[index];
    const Matrix values = evaluator.values(block.points, 0, block.shells);
    const Matrix factors = 0.5 * block.weights.cwiseProduct(potential(index, values));
    sums.add(detail::weighted_products(values, factors), block.functions, thread);
  });
  return sums.total();
}

}  // namespace oepdh
