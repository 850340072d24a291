#pragma once

#include "oepdh/pipeline/concepts.hpp"
#include "oepdh/support/linear_algebra.hpp"

/// E = Σ (ia|jb)² / (ε_i − ε_a + ε_j − ε_b), with ia of one spin and jb of the other.
struct OppositeSpin {
  static constexpr oepdh::Slot slot = oepdh::Slot::correlation;
  static constexpr std::string_view kind = "opposite-spin";
  static constexpr std::string_view description = "Second-order correlation of opposite spins";
  static constexpr std::string_view citation = "An example of oepdh";

  BOOST_HANA_DEFINE_STRUCT(OppositeSpin);

  [[nodiscard]] static oepdh::Treatment treatment() { return oepdh::Treatment::local; }

  [[nodiscard]] static oepdh::Contribution evaluate(const oepdh::Context& context,
                                                    oepdh::Need need) {
    using namespace oepdh;
    Contribution result;
    for (int s = 0; s < context.channel_count(); ++s) {
      const Matrix differences = context.orbitals(s).energy_differences();
      const auto [k, t] = pairs(context, s, context.occupied_virtual(s), differences.reshaped());
      result.energy = inner(k, t);  // Either spin sees all pairs.
      if (need == Need::energy) break;
      const Matrix by_factors = 2 * product(t, context.occupied_virtual(other(context, s)));
      const Matrix squares =
          Vector(t.rowwise().squaredNorm()).reshaped(differences.rows(), differences.cols());
      Vector by_levels(context.orbitals(s).size());
      by_levels << -squares.colwise().sum().transpose(), squares.rowwise().sum();
      result.by_potential.push_back(
          potential_derivative_of_factors(context, s, by_factors, by_levels));
    }
    return result;
  }

  /// Filling p adds the pairs that leave it, and takes away those that enter it.
  [[nodiscard]] static double expectation(const oepdh::Context& context, int s,
                                          oepdh::Level level) {
    using namespace oepdh;
    const Orbitals& own = context.orbitals(s);
    const Vector sign = 1 - 2 * own.occupations.array();  // +1 for a virtual q, −1 for an occupied.
    double mean = 0;
    for (Index p = level.first; p < level.first + level.count; ++p) {
      const Matrix half = context.system().repulsion().half_transform(own.coefficients.col(p));
      const auto [k, t] = pairs(context, s, product_tn(own.coefficients, half),
                                sign.array() * (own.energies[p] - own.energies.array()));
      mean += sign.dot(k.cwiseProduct(t).rowwise().sum()) / static_cast<double>(level.count);
    }
    return mean;
  }

 private:
  static int other(const oepdh::Context& context, int s) { return context.channel_count() - 1 - s; }

  /// K = (x|jb) and T = K / (Δ_x + ε_j − ε_b), from a row of factors and a Δ for each pair x.
  static std::pair<oepdh::Matrix, oepdh::Matrix> pairs(const oepdh::Context& context, int s,
                                                       const oepdh::Matrix& factors,
                                                       const oepdh::Vector& differences) {
    using namespace oepdh;
    const Matrix k = product_nt(factors, context.occupied_virtual(other(context, s)));
    const Vector others = context.orbitals(other(context, s)).energy_differences().reshaped();
    Matrix t = k;
    for (Index jb = 0; jb < t.cols(); ++jb) t.col(jb).array() /= differences.array() + others[jb];
    return {k, t};
  }
};
