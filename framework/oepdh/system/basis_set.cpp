#include "oepdh/system/basis_set.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <tuple>

namespace oepdh {

std::vector<double> Shell::radial_coefficients() const {
  // ∫ S_lm² exp(−p r²) d³r = moment / p^power
  const double power = l + 1.5;
  double moment = std::pow(std::numbers::pi, 1.5);
  for (int k = 1; k <= l; ++k) moment *= k - 0.5;

  std::vector<double> radial(exponents.size());
  for (std::size_t k = 0; k < radial.size(); ++k) {
    radial[k] = coefficients[k] * std::sqrt(std::pow(2 * exponents[k], power) / moment);
  }
  double norm = 0;
  for (std::size_t j = 0; j < radial.size(); ++j) {
    for (std::size_t k = 0; k < radial.size(); ++k) {
      norm += radial[j] * radial[k] * moment / std::pow(exponents[j] + exponents[k], power);
    }
  }
  for (double& d : radial) d /= std::sqrt(norm);
  return radial;
}

std::ptrdiff_t BasisSet::size() const {
  std::ptrdiff_t count = 0;
  for (const Shell& shell : shells) count += shell.size();
  return count;
}

std::vector<std::ptrdiff_t> BasisSet::offsets() const {
  std::vector<std::ptrdiff_t> first{0};
  for (const Shell& shell : shells) first.push_back(first.back() + shell.size());
  return first;
}

BasisSet uncontracted(const BasisSet& basis) {
  std::vector<Shell> shells;
  for (const Shell& shell : basis.shells) {
    for (const double exponent : shell.exponents) {
      shells.push_back({shell.l, {exponent}, {1.0}, shell.atom, shell.centre});
    }
  }
  std::sort(shells.begin(), shells.end(), [](const Shell& a, const Shell& b) {
    return std::tie(a.atom, a.l, b.exponents[0]) < std::tie(b.atom, b.l, a.exponents[0]);
  });
  // Files print a repeated exponent with different numbers of digits.
  const auto repeats = [](const Shell& a, const Shell& b) {
    return a.atom == b.atom && a.l == b.l && std::abs(a.exponents[0] / b.exponents[0] - 1) < 1e-6;
  };
  shells.erase(std::unique(shells.begin(), shells.end(), repeats), shells.end());
  return {"uncontracted " + basis.name, std::move(shells), basis.warnings, basis.core_potentials,
          basis.potential_shells};
}

}  // namespace oepdh
