#include "oepdh/grid/detail/solid_harmonics.hpp"

#include <cmath>

#include "oepdh/grid/detail/harmonic_polynomials.hpp"
#include "oepdh/support/parallel.hpp"

namespace oepdh::detail {
namespace {

struct MonomialTerm {
  int monomial;
  double coefficient;
};
using Expansion = std::vector<MonomialTerm>;

/// By harmonic and band.
std::vector<std::vector<Expansion>> harmonic_expansions() {
  std::vector<std::vector<Expansion>> table;
  for (const Polynomial& harmonic : harmonic_polynomials()) {
    std::vector<Polynomial> bands{harmonic};
    for (int i = 0; i < 3; ++i) bands.push_back(differentiated(harmonic, i));
    for (int i = 0; i < 3; ++i) {
      for (int j = i; j < 3; ++j) bands.push_back(differentiated(bands[1 + i], j));
    }
    table.emplace_back();
    for (const Polynomial& band : bands) {
      Expansion& expansion = table.back().emplace_back();
      for (const auto& [powers, c] : band) {
        if (std::abs(c) > 1e-13) expansion.push_back({monomial_index(powers), c});
      }
    }
  }
  return table;
}

OEPDH_VECTORISED void sum_monomials(const Expansion& expansion, const double* monomials,
                                    Index count, double* out) {
#pragma omp simd
  for (Index k = 0; k < count; ++k) out[k] = 0;
  for (const MonomialTerm& term : expansion) {
    const double* values = monomials + term.monomial * count;
    const double coefficient = term.coefficient;
#pragma omp simd
    for (Index k = 0; k < count; ++k) out[k] += coefficient * values[k];
  }
}

Matrix monomials_of(const Points& offsets, int degree) {
  Matrix monomials(offsets.rows(), monomial_count(degree));
  monomials.col(0).setOnes();
  for (Index k = 1; k < monomials.cols(); ++k) {
    const MonomialStep& step = monomial_steps()[k];
    monomials.col(k) = monomials.col(step.lower).cwiseProduct(offsets.col(step.axis));
  }
  return monomials;
}

}  // namespace

SolidHarmonics::SolidHarmonics(const Points& points, const Position& centre, int highest_l,
                               int order)
    : offsets(points.rows(), 3),
      values(band_count(order) * points.rows(), (highest_l + 1) * (highest_l + 1)) {
  static const auto expansions = harmonic_expansions();
  const Index count = points.rows();
  for (int axis = 0; axis < 3; ++axis) offsets.col(axis) = points.col(axis).array() - centre[axis];
  radius_squared =
      offsets.col(0).cwiseAbs2() + offsets.col(1).cwiseAbs2() + offsets.col(2).cwiseAbs2();
  const Matrix monomials = monomials_of(offsets, highest_l);
  for (Index harmonic = 0; harmonic < values.cols(); ++harmonic) {
    for (int band = 0; band < band_count(order); ++band) {
      sum_monomials(expansions[harmonic][band], monomials.data(), count,
                    values.col(harmonic).data() + band * count);
    }
  }
}

}  // namespace oepdh::detail
