#include "oepdh/scf/detail/screening.hpp"

#include <algorithm>

#include "oepdh/scf/detail/precision.hpp"
#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh::detail {
namespace {

/// The first Cholesky factors are enough to guide a step. Ranks would not share those evenly.
Index guiding_factors(const System& system) {
  const bool all = system.settings().fitting_basis || !system.team().is_alone();
  constexpr Index too_few_to_cost = 256;
  const Index enough = std::max(3 * system.basis().size(), too_few_to_cost);
  return all ? system.factor_count() : std::min(system.factor_count(), enough);
}

}  // namespace

Screening::Screening(const System& system, const Wavefunction& wavefunction)
    : system_(system),
      factors_{system.own_repulsion(), system.team().share(guiding_factors(system)).count},
      wavefunction_(wavefunction) {
  const Phase phase("orbital update");
  // Exchange gives back a part of the Hartree response.
  const double strength = 0.8 * 2 * spin_degeneracy(wavefunction);
  const Index count = guiding_factors(system);
  const Arithmetic arithmetic = rough_arithmetic(system);
  Matrix dielectric = Matrix::Identity(count, count);
  for (const Orbitals& orbitals : wavefunction) {
    const Matrix& weights =
        weights_.emplace_back((strength * orbitals.occupation_differences().array() /
                               orbitals.energy_differences().array().abs().max(0.05))
                                  .sqrt());
    Matrix weighted = factors_.transform(orbitals.virtuals(), orbitals.occupied(), arithmetic);
    weighted.array().colwise() *= weights.reshaped().array();
    dielectric += system.team().column_products(weighted, count, arithmetic);
  }
  dielectric_ = cholesky_factor(std::move(dielectric));
}

void Screening::apply(SpinMatrices& residuals) const {
  const Team& team = system_.team();
  Matrix density = Matrix::Zero(system_.basis().size(), system_.basis().size());
  for (std::size_t s = 0; s < residuals.size(); ++s) {
    const Matrix& w = weights_[s];
    const Matrix mixing =
        residuals[s].bottomLeftCorner(w.rows(), w.cols()).cwiseProduct(w.cwiseAbs2());
    density -=
        product_nt(product(wavefunction_[s].virtuals(), mixing), wavefunction_[s].occupied());
  }
  Matrix induced = team.join_columns(factors_.contract(density).transpose(), dielectric_.cols());
  divide_by_lower(induced, {dielectric_, Op::transposed});
  divide_by_lower(induced, {dielectric_});
  const auto [first, count] = team.share(induced.cols());
  const Matrix hartree = team.sum(factors_.expand(induced.middleCols(first, count).transpose()));
  for (std::size_t s = 0; s < residuals.size(); ++s) {
    residuals[s] += transform(hartree, wavefunction_[s].coefficients);
  }
}

}  // namespace oepdh::detail
