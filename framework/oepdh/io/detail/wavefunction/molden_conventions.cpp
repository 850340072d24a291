
#include <algorithm>
#include <cmath>

#include "oepdh/grid/detail/harmonic_polynomials.hpp"
#include "oepdh/io/detail/wavefunction/basis_conventions.hpp"
#include "oepdh/io/detail/wavefunction/molden_sections.hpp"
#include "oepdh/io/detail/wavefunction/orthonormality.hpp"
#include "oepdh/support/detail/strings.hpp"

// Programs disagree on what the numbers of a Molden file mean. The reading that makes the orbitals
// orthonormal is the right one.
namespace oepdh::detail {
namespace {

constexpr double molden_overlap_tolerance = 1e-4;
/// A reading that is this good ends the search.
constexpr double certain_overlap = 1e-7;

/// What a contraction's coefficients multiply.
enum class Primitives {
  normalised,       ///< The format's own rule; the sum is then normalised too.
  bare,             ///< ORCA, and Psi4 before 1.0.
  normalised_only,  ///< The sum keeps whatever norm it has.
};

/// The square of the norm of x^a y^b z^c, with P = (2a − 1)!! (2b − 1)!! (2c − 1)!! and L = (2l −
/// 1)!!.
enum class Cartesians {
  unit,       ///< 1: the format's own rule, and Molpro's.
  turbomole,  ///< L
  axial,      ///< P / L: Psi4.
  cfour,      ///< P
};

struct Convention {
  std::array<bool, max_angular_momentum + 1> spherical;
  Primitives primitives;
  Cartesians cartesians;
  bool flips_signs;  ///< Of |m| = 3 and 4, as ORCA does.
};

double odd_factorial(int n) {
  double value = 1;
  for (int k = 2; k <= n; ++k) value *= 2 * k - 1;
  return value;
}

Matrix cartesian_functions(int l, Cartesians norms) {
  constexpr std::array orders{
      "xx yy zz xy xz yz", "xxx yyy zzz xyy xxy xxz xzz yzz yyz xyz",
      "xxxx yyyy zzzz xxxy xxxz yyyx yyyz zzzx zzzy xxyy xxzz yyzz xxyz yyxz zzxy"};
  const Words names = split(orders.at(l - 2));
  Matrix functions(names.size(), names.size());
  for (Index k = 0; const std::string_view name : names) {
    Powers powers{};
    for (const char axis : name) ++powers.at(axis - 'x');
    const double own =
        odd_factorial(powers[0]) * odd_factorial(powers[1]) * odd_factorial(powers[2]);
    const double axial = odd_factorial(l);
    const double wanted =
        std::array{1.0, axial, own / axial, own}.at(static_cast<std::size_t>(norms));
    functions.col(k++) = in_monomials({{powers, std::sqrt(wanted * axial / own)}}, l);
  }
  return functions;
}

Matrix spherical_functions(int l, bool flips_signs) {
  Matrix functions = shell_in_monomials(l);
  for (int m = -l; flips_signs && m <= l; ++m) {
    if (std::abs(m) == 3 || std::abs(m) == 4) functions.col(l + m) *= -1;
  }
  return functions(Eigen::indexing::all,
                   function_order({"", {{l, {}, {}}}}, FunctionOrder::molden));
}

ForeignBasis basis_as_read(const BasisSet& stated, const Convention& convention) {
  ForeignBasis basis;
  for (Shell shell : stated.shells) {
    for (std::size_t k = 0;
         convention.primitives != Primitives::normalised && k < shell.exponents.size(); ++k) {
      const double factor = primitive_factor(shell, k);
      shell.coefficients[k] *= convention.primitives == Primitives::bare ? 1 / factor : factor;
    }
    if (convention.primitives != Primitives::normalised_only)
      shell.coefficients = shell.radial_coefficients();
    const int l = shell.l;
    basis.push_back({std::move(shell), convention.spherical.at(l)
                                           ? spherical_functions(l, convention.flips_signs)
                                           : cartesian_functions(l, convention.cartesians)});
  }
  return basis;
}

/// The format's own comes first. Some programs leave out or misplace the marks of spherical shells.
std::vector<Convention> conventions_for(const MoldenSections& file) {
  const int highest = std::ranges::max(file.basis.shells, {}, &Shell::l).l;
  std::vector<Convention> all;
  std::vector<decltype(file.spherical)> layouts;
  for (auto layout : {file.spherical,
                      {true, true, true, true, true, true},
                      {true, true, false, false, false, true}}) {
    std::fill(layout.begin() + highest + 1, layout.end(), true);
    if (std::ranges::count(layouts, layout) == 0) layouts.push_back(layout);
  }
  using enum Cartesians;
  for (const auto& layout : layouts) {
    const bool has_cartesians = std::ranges::count(layout, false) > 0;
    for (const auto primitives :
         {Primitives::normalised, Primitives::bare, Primitives::normalised_only}) {
      for (const Cartesians norms : {unit, turbomole, axial, cfour}) {
        if (norms == unit || has_cartesians) all.push_back({layout, primitives, norms, false});
      }
      if (highest >= 3 && !has_cartesians) all.push_back({layout, primitives, unit, true});
    }
  }
  return all;
}

}  // namespace

ForeignOrbitals in_own_convention(const MoldenSections& file) {
  const auto& [alpha, beta] = file.orbitals;
  Matrix stated = Matrix::Zero(file.highest_function, std::ssize(alpha) + std::ssize(beta));
  for (Index p = 0; p < stated.cols(); ++p) {
    for (const auto& [function, value] :
         (p < std::ssize(alpha) ? alpha[p] : beta[p - alpha.size()]).coefficients)
      stated(function, p) = value;
  }
  ForeignOrbitals best{file.molecule, {}, {}, {}};
  OverlapDefect least{HUGE_VAL};
  const MoldenOrbital* worst = &alpha.back();
  for (const Convention& convention : conventions_for(file)) {
    ForeignBasis basis = basis_as_read(file.basis, convention);
    if (function_count(basis) < stated.rows() || least.size < certain_overlap) continue;
    Matrix coefficients = Matrix::Zero(function_count(basis), stated.cols());
    coefficients.topRows(stated.rows()) = stated;
    const Matrix overlap = foreign_overlap(basis);
    const OverlapDefect first = overlap_defect(coefficients.leftCols(std::ssize(alpha)), overlap);
    const OverlapDefect second = overlap_defect(coefficients.rightCols(std::ssize(beta)), overlap);
    if (std::max(first.size, second.size) >= least.size) continue;
    least = second.size > first.size ? second : first;
    worst = &(second.size > first.size ? beta : alpha)[least.second];
    best.basis = std::move(basis);
    best.coefficients = std::move(coefficients);
  }
  if (least.size <= molden_overlap_tolerance) return best;
  worst->start.fail(
      "the orbitals are not orthonormal in any program's convention: at best <{}|{}> "
      "is off by {:.2g}. "
      "The file is damaged or cut short, or has lost its h functions",
      least.first + 1, least.second + 1, least.size);
}

}  // namespace oepdh::detail
