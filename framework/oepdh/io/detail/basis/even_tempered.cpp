#include "oepdh/io/detail/basis/even_tempered.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "oepdh/io/detail/basis/basis_names.hpp"
#include "oepdh/support/detail/data_folders.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/system/configuration.hpp"
#include "oepdh/system/elements.hpp"

namespace oepdh::detail {
namespace {

/// At this ratio the overlap matrix has eigenvalues of 1e-12: double precision holds no more.
constexpr double densest_ratio = 1.4;
constexpr double molecular_ratio = 1.8;
constexpr double widest_ratio = 4;
/// Functions of an l that the atom does not occupy have no shell structure to resolve.
constexpr double polarisation_ratio = 2.4;

struct Ladder {
  double ratio;
  int highest_l;
};

int highest_occupied_l(int atomic_number) {
  const Configuration ground = neutral_configuration(atomic_number);
  int l = 3;
  while (l > 0 && ground.electrons.at(l) == 0) --l;
  return l;
}

Ladder read_ladder(const std::string& set, int z, bool alone) {
  const int occupied = highest_occupied_l(z);
  Ladder ladder{alone ? densest_ratio : molecular_ratio, std::max(occupied, z > 2 ? 2 : 1)};
  const auto require = [&](bool holds, const std::string& rule) {
    if (!holds) throw InputError("in the basis {}, {}", in_quotes(set), rule);
  };
  const std::vector<std::string_view> parts = split(set, ":");
  for (std::size_t k = 1; k < parts.size(); ++k) {
    const std::vector<std::string_view> pair = split(parts[k], "= ");
    const std::string key = pair.empty() ? "" : lower(pair[0]);
    const std::optional<double> number = pair.size() == 2 ? parse_real(pair[1]) : std::nullopt;
    require(number && (key == "ratio" || key == "l"),
            in_quotes(parts[k]) + " is no option; write them as in 'even-tempered:ratio=1.6:l=3'");
    const double value = number.value_or(0);
    if (key == "ratio") {
      require(value >= densest_ratio && value <= widest_ratio,
              fmt::format("the ratio must be from {} to {}: under that, the functions are "
                          "linearly dependent",
                          densest_ratio, widest_ratio));
      ladder.ratio = value;
    } else {
      require(value == std::round(value) && value >= occupied && value <= max_angular_momentum,
              fmt::format("l must be a whole number from {} to {} for {}", occupied,
                          max_angular_momentum, element_symbol(z)));
      ladder.highest_l = static_cast<int>(value);
    }
  }
  return ladder;
}

/// Exponents ratio^(k + offset) for whole k, from the highest down.
void add_shells(std::vector<Shell>& shells, int l, double ratio, double offset, double lowest,
                double highest) {
  const auto rung = [&](double exponent) {
    return std::lround(std::log(exponent) / std::log(ratio) - offset);
  };
  for (long k = rung(highest); k >= rung(lowest); --k) {
    shells.push_back({l, {std::pow(ratio, static_cast<double>(k) + offset)}, {1.0}});
  }
}

}  // namespace

bool is_even_tempered(std::string_view set) {
  return basis_key(set.substr(0, set.find(':'))) == basis_key(even_tempered_name) &&
         !is_file(std::string(set));
}

EvenTemperedShells even_tempered_shells(const std::string& set, int atomic_number, bool alone) {
  const auto [ratio, highest_l] = read_ladder(set, atomic_number, alone);
  const double sparse = std::max(ratio, polarisation_ratio);
  const double z2 = atomic_number * atomic_number;
  // For each occupied l: the lowest exponent, and the highest over Z².
  constexpr std::array<std::pair<double, double>, 4> ranges{
      {{0.01, 1e4}, {0.015, 60}, {0.04, 6}, {0.1, 1}}};
  // In a molecule the neighbours' functions reach further out than an atom's own need to.
  const double inset = alone ? 1 : 3;
  EvenTemperedShells shells;
  for (int l = 0; l <= highest_l; ++l) {
    if (l <= highest_occupied_l(atomic_number)) {
      const auto [lowest, highest] = ranges.at(l);
      add_shells(shells.orbital, l, ratio, 0.3 * l, inset * lowest, highest * z2 / inset);
    } else {
      add_shells(shells.orbital, l, sparse, 0, 0.025 * inset * l, std::max(4.0, 2 * z2 / (l * l)));
    }
  }
  // The potential's s functions take the orbitals' own exponents. Any between them would show the
  // ripple that the orbitals cannot resolve.
  add_shells(shells.potential, 0, ratio, 0, 0.06, 100 * z2);
  for (int l = 1; l <= std::min(highest_l, alone ? 4 : 2); ++l) {
    add_shells(shells.potential, l, sparse, 0, 0.2, std::max(1.0, z2 / (2 * l * l)));
  }
  return shells;
}

}  // namespace oepdh::detail
