#include "oepdh/grid/detail/block_terms.hpp"

#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/parallel.hpp"

namespace oepdh::detail {
namespace {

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

/// The columns of add_density for a matrix M, from χ M, and for a meta-GGA ∇χ M, in bands.
Matrix density_of_matrix(Family family, const Matrix& values, const Matrix& applied, Index count) {
  Matrix density = Matrix::Zero(count, 5);
  const auto add = [&](Index column, double factor, const MatrixView& left, Index band) {
    for (Index mu = 0; mu < left.cols(); ++mu) {
      density.col(column) +=
          factor * left.col(mu).cwiseProduct(values.col(mu).segment(band * count, count));
    }
  };
  const auto half = applied.topRows(count);
  add(0, 1, half, 0);
  for (Index axis = 1; family != Family::lda && axis < 4; ++axis) {
    add(axis, 2, half, axis);
    if (family != Family::meta_gga) continue;
    add(4, 0.5, applied.middleRows(axis * count, count), axis);
  }
  return density;
}

}  // namespace

Matrix weighted_products(const Matrix& values, const Matrix& factors, Arithmetic arithmetic) {
  return product_in(arithmetic, {values.topRows(factors.rows()), Op::transposed},
                    {weighted_bands(values, factors)});
}

SpinMatrices block_densities(const GridBlock& block, const Matrix& values,
                             const SpinMatrices& occupied) {
  SpinMatrices densities(occupied.size(), Matrix::Zero(block.points.rows(), 5));
  for (std::size_t s = 0; s < occupied.size(); ++s) {
    const Matrix coefficients = occupied[s](block.functions, Eigen::indexing::all);
    add_density(product(values, coefficients), occupied.size() == 1 ? 2 : 1, densities[s]);
  }
  return densities;
}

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

Matrix half_derivative(Family family, const Matrix& values, const Matrix& factors,
                       Arithmetic arithmetic) {
  const Index count = factors.rows();
  Matrix half =
      weighted_products(values, factors.leftCols(family == Family::lda ? 1 : 4), arithmetic);
  for (Index axis = 1; family == Family::meta_gga && axis < 4; ++axis) {
    const auto band = values.middleRows(axis * count, count);
    const Matrix weighted = factors.col(4).asDiagonal() * band;
    multiply_in(arithmetic, half, {band, Op::transposed}, {weighted}, 1, 1);
  }
  return half;
}

Matrix weighted_bands(const Matrix& values, const Matrix& factors) {
  Matrix weighted(factors.rows(), values.cols());
  weigh_bands(values, factors, weighted);
  return weighted;
}

BlockResponse block_response(const Semilocal& functional, const GridBlock& block,
                             const Matrix& values, const SpinMatrices& densities,
                             const SpinMatrices& changes, Arithmetic arithmetic) {
  const Index spins = std::ssize(densities);
  const Index count = block.points.rows();
  SpinMatrices applied;
  SpinMatrices moved;
  for (const Matrix& change : changes) {
    applied.push_back(product_in(
        arithmetic, {values.topRows(functional.family == Family::meta_gga ? 4 * count : count)},
        {(3 - spins) * change(block.functions, block.functions)}));
    moved.push_back(density_of_matrix(functional.family, values, applied.back(), count));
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
  BlockResponse response{f.first.cwiseProduct(steps).colwise().sum(), {}, {}, std::move(applied)};
  for (Index s = 0; s < spins; ++s) {
    response.factors.push_back(potential_factors(weighted_first, densities, s));
    response.changed_factors.emplace_back(potential_factors(weighted_change, densities, s))
        .middleCols(1, 3) += potential_factors(weighted_first, moved, s).middleCols(1, 3);
  }
  response.steps = std::move(steps);
  return response;
}

}  // namespace oepdh::detail
