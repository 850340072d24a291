#include "oepdh/scf/detail/core_potentials.hpp"

#include <algorithm>
#include <libecpint/ecpint.hpp>
#include <mutex>

#include "oepdh/grid/detail/harmonic_polynomials.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh::detail {
namespace {

/// A shell's functions, one a column, in the monomials x^a y^b z^c that libecpint uses.
Matrix in_monomials(int l) {
  Matrix matrix = Matrix::Zero((l + 1) * (l + 2) / 2, 2 * l + 1);
  for (int column = 0; column < matrix.cols(); ++column) {
    for (const auto& [powers, coefficient] : harmonic_polynomials()[l * l + column]) {
      matrix(monomial_index(powers) - monomial_count(l - 1), column) = coefficient;
    }
  }
  return matrix;
}

libecpint::GaussianShell to_libecpint(const Shell& shell) {
  libecpint::GaussianShell result(shell.centre, shell.l);
  const std::vector<double> radial = shell.radial_coefficients();
  for (std::size_t k = 0; k < radial.size(); ++k) result.addPrim(shell.exponents[k], radial[k]);
  return result;
}

libecpint::ECP to_libecpint(const CorePotential& potential) {
  libecpint::ECP result(potential.centre.data());
  for (const auto [l, power, exponent, coefficient] : potential.terms) {
    result.addPrimitive(power, l, exponent, coefficient, false);
  }
  // libecpint takes the highest l that it is given for the local part, so that must not be empty.
  if (std::ranges::count(potential.terms, potential.local_l, &CorePotential::Term::l) == 0) {
    result.addPrimitive(2, potential.local_l, 1, 0, false);
  }
  result.sort();
  return result;
}

}  // namespace

Matrix core_potential_matrix(const BasisSet& basis) {
  const Phase phase("core potentials");
  std::vector<libecpint::GaussianShell> shells;
  for (const Shell& shell : basis.shells) shells.push_back(to_libecpint(shell));
  std::vector<libecpint::ECP> potentials;
  for (const CorePotential& one : basis.core_potentials) potentials.push_back(to_libecpint(one));
  const libecpint::ECPIntegral engine = [&] {
    static std::mutex tables;  // Making an engine fills global tables of factorials.
    const std::lock_guard lock(tables);
    return libecpint::ECPIntegral(
        std::ranges::max(basis.shells, {}, &Shell::l).l,
        std::ranges::max(basis.core_potentials, {}, &CorePotential::local_l).local_l);
  }();

  const auto offsets = basis.offsets();
  Matrix matrix(basis.size(), basis.size());
  parallel_for(std::ssize(shells), [&](Index p, int /*thread*/) {
    const Matrix left = in_monomials(basis.shells[p].l);
    for (Index q = 0; q <= p; ++q) {
      const Matrix right = in_monomials(basis.shells[q].l);
      Matrix sum = Matrix::Zero(right.rows(), left.rows());  // libecpint's blocks are by rows.
      for (const libecpint::ECP& potential : potentials) {
        libecpint::TwoIndex<double> block;
        engine.compute_shell_pair(potential, shells[p], shells[q], block);
        sum += Eigen::Map<const Matrix>(block.data.data(), sum.rows(), sum.cols());
      }
      const Matrix block = product_tn(right, product(sum, left));
      matrix.block(offsets[q], offsets[p], block.rows(), block.cols()) = block;
    }
  });
  return matrix.selfadjointView<Eigen::Upper>();
}

}  // namespace oepdh::detail
