#include "oepdh/terms/detail/checked_energy.hpp"

#include <fmt/format.h>

#include <cmath>

#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh::detail {
namespace {

/// Relative. It lies between the rounding of double and of single precision.
constexpr double invariance_tolerance = 1e-10;

/// Three occupied and four virtual orbitals, of which the last two each are degenerate.
struct MadeUpSpin {
  static constexpr Index o = 3;
  static constexpr Index v = 4;

  explicit MadeUpSpin(double seed) {
    for (Index k = 0; k < factors.size(); ++k)
      factors(k) = 0.08 * std::sin(seed + static_cast<double>(k * k));
    occupied << -1.1, -0.5, -0.5;
    virtuals << 0.2, 0.45, 0.9, 0.9;
    occupied.array() -= 0.03 * seed;
  }

  [[nodiscard]] SpinTransitions transitions() const { return {factors, occupied, virtuals}; }

  Matrix factors{o * v, 7};
  Vector occupied{o};
  Vector virtuals{v};
};

/// Mixes the last two of `size` functions.
Matrix last_two_rotated(Index size, double angle) {
  Matrix rotation = Matrix::Identity(size, size);
  rotation.bottomRightCorner(2, 2) << std::cos(angle), std::sin(angle), -std::sin(angle),
      std::cos(angle);
  return rotation;
}

MadeUpSpin rotated_inside_levels(MadeUpSpin spin, double angle) {
  for (Index p = 0; p < spin.factors.cols(); ++p) {
    Eigen::Map<Matrix> block(spin.factors.col(p).data(), MadeUpSpin::v, MadeUpSpin::o);
    block = product(last_two_rotated(block.rows(), angle),
                    product(block, last_two_rotated(block.cols(), 3 * angle)));
  }
  return spin;
}

MadeUpSpin with_factors_rotated(MadeUpSpin spin) {
  // A reflection that mixes all P.
  const Index count = spin.factors.cols();
  const Vector normal = Vector::LinSpaced(count, 1, 2).normalized();
  spin.factors = product(spin.factors, Matrix::Identity(count, count) - 2 * gram(normal));
  return spin;
}

}  // namespace

void CheckedEnergy::refuse(const std::string& fault) const {
  throw PolicyError(fmt::format("the term '{}' {}", label_, fault));
}

OrbitalEnergy CheckedEnergy::operator()(const Transitions& transitions, Need need) const {
  if (!is_tested_) test_invariances(transitions.system);
  is_tested_ = true;
  return call(transitions, need);
}

OrbitalEnergy CheckedEnergy::call(const Transitions& transitions, Need need) const {
  OrbitalEnergy result = function_(transitions, need);
  const auto require_finite = [&](bool is_finite, const char* what) {
    if (is_finite) return;
    refuse(fmt::format(
        "gives {} that is not finite; look for a division by 0, and for the root or logarithm of a "
        "gap, which is negative while a self-energy is computed",
        what));
  };
  require_finite(std::isfinite(result.energy), "an energy");
  for (int s = 0; need == Need::derivative && s < (transitions.equal_spins ? 1 : 2); ++s) {
    const auto& [factors, occupied, virtuals] = transitions.spins.at(s);
    const auto& [by_factors, by_occupied, by_virtuals] = result.derivatives.at(s);
    if (by_factors.rows() != factors.rows() || by_factors.cols() != factors.cols() ||
        by_occupied.size() != occupied.size() || by_virtuals.size() != virtuals.size()) {
      refuse("must give each spin's derivatives in the shapes of its factors and levels");
    }
    require_finite(by_factors.allFinite() && by_occupied.allFinite() && by_virtuals.allFinite(),
                   "a derivative");
  }
  return result;
}

void CheckedEnergy::test_invariances(const System& system) const {
  const auto energy = [&](const MadeUpSpin& first, const MadeUpSpin& second) {
    return call({{first.transitions(), second.transitions()}, false, system}, Need::energy).energy;
  };
  const MadeUpSpin alpha(1);
  const MadeUpSpin beta(2);
  const double reference = energy(alpha, beta);
  const auto require_same = [&](double other, const char* when, const char* advice) {
    // A difference of large numbers, such as ln(1 + x) − x, keeps their rounding.
    if (std::abs(other - reference) <= invariance_tolerance * (std::abs(reference) + 1e-3)) return;
    refuse(fmt::format(
        "lacks an invariance: on made-up orbitals its energy goes from {:.12g} to {:.12g} when {}. "
        "{}, and compute in double precision",
        reference, other, when, advice));
  };
  require_same(energy(rotated_inside_levels(alpha, 0.4), rotated_inside_levels(beta, 0.9)),
               "the orbitals of a degenerate level are rotated among themselves",
               "Sum over each orbital in two factors, weighted by its level alone");
  require_same(energy(with_factors_rotated(alpha), with_factors_rotated(beta)),
               "the factors P are rotated among themselves",
               "Use the factors only through the integrals (ia|jb), the sums over P");
  require_same(energy(beta, alpha), "the spins swap", "Treat both spins alike");
}

}  // namespace oepdh::detail
