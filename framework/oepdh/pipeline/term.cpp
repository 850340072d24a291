#include "oepdh/pipeline/term.hpp"

#include "oepdh/pipeline/detail/semilocal_pass.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh {

Contribution integrate(const Context& context, const Semilocal& functional) {
  detail::SemilocalIntegral integral =
      detail::semilocal_pass(context, {{1.0, functional}}, GridUse::fine);
  return {integral.energies[0], std::move(integral.matrices)};
}

Matrix potential_derivative(const Orbitals& orbitals, const Matrix& by_density) {
  return potential_derivative_of_slopes(
      orbitals, product_tn(orbitals.virtuals(), product(by_density, orbitals.occupied())));
}

Matrix potential_derivative_of_slopes(const Orbitals& orbitals, const Matrix& slopes) {
  const Matrix mixing = slopes.cwiseQuotient(orbitals.energy_differences());
  Matrix derivative = Matrix::Zero(orbitals.size(), orbitals.size());
  derivative.bottomLeftCorner(mixing.rows(), mixing.cols()) = mixing;
  derivative.topRightCorner(mixing.cols(), mixing.rows()) = mixing.transpose();
  return derivative;
}

}  // namespace oepdh
