#include "oepdh/scf/detail/screening.hpp"

#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh::detail {

Screening::Screening(const System& system, const Wavefunction& wavefunction)
    : system_(system), wavefunction_(wavefunction) {
  const Phase phase("orbital update");
  // Exchange gives back a part of the Hartree response.
  const double strength = 0.8 * 2 * spin_degeneracy(wavefunction);
  const SymmetricStack& factors = system.repulsion();
  Matrix dielectric = Matrix::Identity(factors.size(), factors.size());
  Matrix polarisability(factors.size(), factors.size());
  for (const Orbitals& orbitals : wavefunction) {
    const Matrix& weights = weights_.emplace_back(
        (strength / orbitals.energy_differences().array().abs().max(0.05)).sqrt());
    Matrix weighted = product_tn(orbitals.virtuals(), factors.half_transform(orbitals.occupied()));
    weighted.resize(weights.size(), factors.size());
    weighted.array().colwise() *= weights.reshaped().array();
    multiply_by_transpose(polarisability, {weighted, Op::transposed});
    dielectric += polarisability;
    weighted_.push_back(std::move(weighted));
  }
  dielectric_ = cholesky_factor(std::move(dielectric));
}

void Screening::apply(SpinMatrices& residuals) const {
  Matrix induced = Matrix::Zero(1, dielectric_.cols());
  for (std::size_t s = 0; s < residuals.size(); ++s) {
    const Matrix& w = weights_[s];
    const Vector mixing =
        residuals[s].bottomLeftCorner(w.rows(), w.cols()).cwiseProduct(w).reshaped();
    induced -= product_tn(weighted_[s], mixing).transpose();
  }
  divide_by_lower(induced, {dielectric_, Op::transposed});
  divide_by_lower(induced, {dielectric_});
  const Matrix hartree = system_.repulsion().expand(induced.transpose());
  for (std::size_t s = 0; s < residuals.size(); ++s) {
    residuals[s] += transform(hartree, wavefunction_[s].coefficients);
  }
}

}  // namespace oepdh::detail
