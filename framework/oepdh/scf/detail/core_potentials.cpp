#include "oepdh/scf/detail/core_potentials.hpp"

#include <algorithm>
#include <libecpint/ecpint.hpp>
#include <memory>
#include <mutex>

#include "oepdh/grid/detail/harmonic_polynomials.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh::detail {
namespace {

/// From a shell that holds its radial coefficients.
libecpint::GaussianShell to_libecpint(const Shell& shell) {
  libecpint::GaussianShell result(shell.centre, shell.l);
  for (std::size_t k = 0; k < shell.exponents.size(); ++k)
    result.addPrim(shell.exponents[k], shell.coefficients[k]);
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

libecpint::ECPIntegral core_engine(int highest_l, int local_l) {
  static std::mutex tables;  // Making an engine fills global tables of factorials.
  const std::lock_guard lock(tables);
  return {highest_l, local_l};
}

}  // namespace

ShellBlocks core_potential_blocks(const CorePotential& potential,
                                  const std::vector<Shell>& shells) {
  std::vector<libecpint::GaussianShell> converted;
  converted.reserve(shells.size());
  for (const Shell& shell : shells) converted.push_back(to_libecpint(shell));
  const auto engine = std::make_shared<const libecpint::ECPIntegral>(
      core_engine(std::ranges::max(shells, {}, &Shell::l).l, potential.local_l));
  return [engine, converted, own = to_libecpint(potential)](int first, int second) {
    libecpint::TwoIndex<double> block;
    engine->compute_shell_pair(own, converted[first], converted[second], block);
    return block.data;
  };
}

Matrix core_potential_matrix(const BasisSet& basis) {
  const Phase phase("core potentials");
  std::vector<libecpint::GaussianShell> shells;
  for (Shell shell : basis.shells) {
    shell.coefficients = shell.radial_coefficients();
    shells.push_back(to_libecpint(shell));
  }
  std::vector<libecpint::ECP> potentials;
  for (const CorePotential& one : basis.core_potentials) potentials.push_back(to_libecpint(one));
  const libecpint::ECPIntegral engine =
      core_engine(std::ranges::max(basis.shells, {}, &Shell::l).l,
                  std::ranges::max(basis.core_potentials, {}, &CorePotential::local_l).local_l);

  const auto offsets = basis.offsets();
  Matrix matrix(basis.size(), basis.size());
  parallel_for(std::ssize(shells), [&](Index p, int /*thread*/) {
    const Matrix left = shell_in_monomials(basis.shells[p].l);
    for (Index q = 0; q <= p; ++q) {
      const Matrix right = shell_in_monomials(basis.shells[q].l);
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
