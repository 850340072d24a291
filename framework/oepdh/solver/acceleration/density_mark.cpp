#include "oepdh/solver/acceleration/density_mark.hpp"

#include <algorithm>
#include <cmath>

#include "oepdh/support/linear_algebra.hpp"

namespace oepdh::detail {

DensityMark::DensityMark(const Context& context) {
  const Matrix& overlap = context.system().overlap();
  for (const Orbitals& orbitals : context.wavefunction()) {
    const Level homo = orbitals.homo();
    occupied_.push_back(product(overlap, orbitals.weighted_occupied()));
    homos_.push_back(product(overlap, orbitals.coefficients.middleCols(homo.first, homo.count)));
  }
}

double DensityMark::distance_to(const Context& context, double homo_share) const {
  if (occupied_.empty()) return HUGE_VAL;
  double distance = 0;
  for (int s = 0; const Orbitals& orbitals : context.wavefunction()) {
    const auto change = [&](const Matrix& then, const Vector& occupations) {
      Matrix difference = gram(product_tn(orbitals.coefficients, then));
      difference.diagonal() -= occupations;
      return difference.cwiseAbs().maxCoeff();
    };
    Vector in_homo = Vector::Zero(orbitals.size());
    in_homo.segment(orbitals.homo().first, orbitals.homo().count).setOnes();
    distance = std::max({distance, change(occupied_[s], orbitals.occupations),
                         homo_share * change(homos_[s], in_homo)});
    ++s;
  }
  return context.system().agreed(distance);
}

}  // namespace oepdh::detail
