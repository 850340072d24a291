#include "oepdh/scf/detail/filling.hpp"

#include <algorithm>
#include <numeric>

#include "oepdh/support/linear_algebra.hpp"

namespace oepdh::detail {

Filling aufbau(const Molecule& molecule) {
  return [counts = molecule.spin_counts()](int channel, const Matrix& coefficients) {
    Vector occupations = Vector::Zero(coefficients.cols());
    occupations.head(counts[channel]).setOnes();
    return occupations;
  };
}

Filling following(const Wavefunction& model, const Matrix& overlap) {
  return [model, &overlap](int channel, const Matrix& coefficients) {
    const Orbitals& old = model[channel];
    const Index whole = old.size() - old.virtual_count();
    Matrix match = product_tn(coefficients, product(overlap, old.occupied())).cwiseAbs2();
    Vector occupations = Vector::Zero(coefficients.cols());
    const auto give = [&](const Vector& likeness, double occupation) {
      Index best = 0;
      likeness.maxCoeff(&best);
      occupations[best] = occupation;
      match.row(best).setConstant(-1);
    };
    // Partly filled orbitals are followed one by one; the full ones as a space.
    for (Index i = whole; i < old.occupied_count(); ++i) give(match.col(i), old.occupations[i]);
    for (Index i = 0; i < whole; ++i) give(match.leftCols(whole).rowwise().sum(), 1);
    return occupations;
  };
}

Vector standard_signs(const Matrix& coefficients) {
  // These weights have no symmetry, so no orbital's sum is 0.
  const Index size = coefficients.rows();
  const Vector weights =
      Vector::LinSpaced(size, 1, static_cast<double>(size)).array().square().sin();
  return product_tn(coefficients, weights).unaryExpr([](double sum) {
    return sum < 0 ? -1.0 : 1.0;
  });
}

Orbitals filled_orbitals(const Spectrum& spectrum, const Matrix& basis, const Filling& filling,
                         int channel) {
  Matrix coefficients = product(basis, spectrum.vectors);
  coefficients *= standard_signs(coefficients).asDiagonal();
  const Vector occupations = filling(channel, coefficients);
  std::vector<Index> order(occupations.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](Index p, Index q) { return occupations[p] > occupations[q]; });
  return {coefficients(Eigen::indexing::all, order), spectrum.values(order), occupations(order)};
}

}  // namespace oepdh::detail
