#include "oepdh/integrals/fitting_basis.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace oepdh {
namespace {

struct ExponentRange {
  double low = std::numeric_limits<double>::infinity();
  double high = 0;

  void include(double from, double to) {
    low = std::min(low, from);
    high = std::max(high, to);
  }
};

std::vector<ExponentRange> exponent_ranges(const BasisSet& basis, int atom) {
  std::vector<ExponentRange> ranges;
  for (const Shell& shell : basis.shells) {
    if (shell.atom != atom) continue;
    if (shell.l >= std::ssize(ranges)) ranges.resize(shell.l + 1);
    for (const double exponent : shell.exponents) ranges[shell.l].include(exponent, exponent);
  }
  return ranges;
}

/// Of the products that hold angular momentum l; past them, of the highest that there are.
ExponentRange product_range(const std::vector<ExponentRange>& orbital, int l) {
  const int count = static_cast<int>(orbital.size());
  l = std::min(l, 2 * (count - 1));
  ExponentRange range;
  for (int a = 0; a < count; ++a) {
    for (int b = 0; b <= a; ++b) {
      if (l < a - b || l > a + b || orbital[a].high == 0 || orbital[b].high == 0) continue;
      range.include(orbital[a].low + orbital[b].low, orbital[a].high + orbital[b].high);
    }
  }
  return range;
}

int highest_occupied_l(int z) {
  if (z <= 2) return 0;
  if (z >= 58 && z <= 71) return 3;
  return z <= 20 ? 1 : 2;
}

}  // namespace

BasisSet generate_fitting_basis(const Molecule& molecule, const BasisSet& basis) {
  constexpr double ratio = 2;
  // Orbital products hold nothing of weight above these exponents, in units of (Z + 1)².
  constexpr std::array<double, 7> ceiling{30, 4, 1.2, 0.3, 0.1, 0.07, 0.05};
  BasisSet result{"generated", {}};
  for (int index = 0; index < std::ssize(molecule.atoms); ++index) {
    const Atom& atom = molecule.atoms[index];
    const std::vector<ExponentRange> orbital = exponent_ranges(basis, index);
    if (orbital.empty()) continue;
    int highest = 2 * highest_occupied_l(atom.atomic_number) + 1;
    if (atom.atomic_number <= 2 && molecule.atoms.size() > 1) ++highest;
    // Correlation multiplies the highest functions with the occupied ones.
    const int top_l = static_cast<int>(orbital.size()) - 1;
    highest = std::max(highest, top_l + std::max(1, highest_occupied_l(atom.atomic_number)));
    for (int l = 0; l <= std::min<int>(highest, ceiling.size() - 1); ++l) {
      const ExponentRange range = product_range(orbital, l);
      if (range.high == 0) continue;
      double top = ceiling[l] * std::pow(atom.atomic_number + 1, 2);
      for (int k = std::max(1, l - 1); k < std::ssize(orbital); ++k) {
        top = std::max(top, 2 * orbital[k].high);
      }
      top = std::max(range.low, std::min(top, range.high));
      const int steps = static_cast<int>(std::ceil(std::log(top / range.low) / std::log(ratio)));
      for (int step = steps; step >= 0; --step) {
        result.shells.push_back(
            {l, {range.low * std::pow(ratio, step)}, {1.0}, index, atom.position});
      }
    }
  }
  return result;
}

}  // namespace oepdh
