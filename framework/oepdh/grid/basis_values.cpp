#include "oepdh/grid/basis_values.hpp"

#include <algorithm>
#include <numeric>

#include "oepdh/grid/detail/solid_harmonics.hpp"
#include "oepdh/support/detail/platform/vector_exp.hpp"
#include "oepdh/support/parallel.hpp"

namespace oepdh {
namespace {

/// Adds d·exp(−αr²) to R, and its first two derivatives by r²/2 to R′ and R″.
OEPDH_VECTORISED void add_primitive(double exponent, double coefficient, const double* r2,
                                    Index count, double* radial) {
  // exp is slow where it underflows, and so are products of what it returns there. The ceiling
  // is no constant, or the compiler would branch around exp and give up vectorising.
  const double ceiling = 200 + 1e-9 * exponent;
#pragma omp simd
  for (Index k = 0; k < count; ++k) {
    const double argument = exponent * r2[k];
    const double value = coefficient * exp(-(argument < ceiling ? argument : ceiling));
    radial[k] += value;
    radial[count + k] -= 2 * exponent * value;
    radial[2 * count + k] += 4 * exponent * exponent * value;
  }
}

/// χ = S R and, if asked, ∇χ = R ∇S + S R′ r.
OEPDH_VECTORISED void fill_function(const double* harmonic, const double* radial,
                                    const Points& offsets, bool gradient, double* out) {
  const Index count = offsets.rows();
#pragma omp simd
  for (Index k = 0; k < count; ++k) out[k] = harmonic[k] * radial[k];
  for (Index axis = 0; gradient && axis < 3; ++axis) {
    const double* x = offsets.data() + axis * count;
    const Index band = (axis + 1) * count;
#pragma omp simd
    for (Index k = 0; k < count; ++k) {
      out[band + k] = harmonic[band + k] * radial[k] + harmonic[k] * radial[count + k] * x[k];
    }
  }
}

/// ∂i∂j χ = R ∂i∂j S + R′ (x_i ∂j S + x_j ∂i S + δ_ij S) + R″ x_i x_j S
OEPDH_VECTORISED void fill_hessian(const double* s, const double* radial, const Points& offsets,
                                   double* out) {
  const Index count = offsets.rows();
  Index band = 4 * count;
  for (Index i = 0; i < 3; ++i) {
    for (Index j = i; j < 3; ++j, band += count) {
      const double* x = offsets.data() + i * count;
      const double* y = offsets.data() + j * count;
      const double delta = i == j ? 1 : 0;
#pragma omp simd
      for (Index k = 0; k < count; ++k) {
        const double cross =
            x[k] * s[(1 + j) * count + k] + y[k] * s[(1 + i) * count + k] + delta * s[k];
        out[band + k] = radial[k] * s[band + k] + radial[count + k] * cross +
                        radial[2 * count + k] * x[k] * y[k] * s[k];
      }
    }
  }
}

void fill_radial(const Shell& shell, const Vector& radius_squared, double nearest, Matrix& radial) {
  radial.setZero();
  const double softest = *std::min_element(shell.exponents.begin(), shell.exponents.end());
  for (std::size_t k = 0; k < shell.exponents.size(); ++k) {
    if ((shell.exponents[k] - softest) * nearest > 45) continue;
    add_primitive(shell.exponents[k], shell.coefficients[k], radius_squared.data(),
                  radius_squared.size(), radial.data());
  }
}

}  // namespace

BasisEvaluator::BasisEvaluator(const BasisSet& basis) : shells_(basis.shells) {
  for (Shell& shell : shells_) shell.coefficients = shell.radial_coefficients();
}

Matrix BasisEvaluator::values(const Points& points, int order,
                              const std::vector<int>& shells) const {
  Index functions = 0;
  for (const int s : shells) functions += shells_[s].size();
  Matrix result(detail::band_count(order) * points.rows(), functions);
  if (points.rows() == 0) return result;
  Matrix radial(points.rows(), 3);
  Index column = 0;
  for (auto first = shells.begin(); first != shells.end();) {
    const Position& centre = shells_[*first].centre;
    int highest_l = 0;
    auto last = first;
    for (; last != shells.end() && shells_[*last].centre == centre; ++last) {
      highest_l = std::max(highest_l, shells_[*last].l);
    }
    const detail::SolidHarmonics harmonics(points, centre, highest_l, order);
    const double nearest = harmonics.radius_squared.minCoeff();
    for (; first != last; ++first) {
      const Shell& shell = shells_[*first];
      fill_radial(shell, harmonics.radius_squared, nearest, radial);
      for (int m = 0; m < shell.size(); ++m, ++column) {
        const double* harmonic = harmonics.values.col(shell.l * shell.l + m).data();
        double* out = result.col(column).data();
        fill_function(harmonic, radial.data(), harmonics.offsets, order > 0, out);
        if (order > 1) fill_hessian(harmonic, radial.data(), harmonics.offsets, out);
      }
    }
  }
  return result;
}

Matrix BasisEvaluator::values(const Points& points, int order) const {
  std::vector<int> all(shells_.size());
  std::iota(all.begin(), all.end(), 0);
  return values(points, order, all);
}

}  // namespace oepdh
