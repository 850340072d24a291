#pragma once

#include <cmath>

#include "oepdh/pipeline/concepts.hpp"

/// E = −4a ∫ n_α n_β / (n + d n^⅔), the term of LYP that needs no gradient.
struct Wigner {
  static constexpr oepdh::Slot slot = oepdh::Slot::correlation;
  static constexpr std::string_view kind = "wigner";
  static constexpr std::string_view description = "Wigner's local correlation of opposite spins";
  static constexpr std::string_view citation = "Lee, Yang and Parr, Phys. Rev. B 37, 785 (1988)";

  BOOST_HANA_DEFINE_STRUCT(Wigner, (double, a), (double, d));

  Wigner() : a(0.04918), d(0.349) {}

  [[nodiscard]] static oepdh::Treatment treatment() { return oepdh::Treatment::density_matrix; }

  [[nodiscard]] oepdh::Contribution evaluate(const oepdh::Context& context,
                                             oepdh::Need /*need*/) const {
    return oepdh::integrate(context, semilocal());
  }

  [[nodiscard]] oepdh::Semilocal semilocal() const {
    return {oepdh::Family::lda,
            [*this](const oepdh::Matrix& variables, int /*order*/) { return at(variables); }};
  }

 private:
  /// f = p g, with p = n_α n_β and g = −4a / h(n). The leading rows are n, or n_α and n_β.
  [[nodiscard]] oepdh::SemilocalValues at(const oepdh::Matrix& variables) const {
    const oepdh::Index rows = variables.rows();
    const oepdh::Index points = variables.cols();
    const int spins = rows == 3 ? 1 : 2;
    oepdh::SemilocalValues f{oepdh::Vector::Zero(points), oepdh::Matrix::Zero(rows, points),
                             oepdh::Matrix::Zero(rows * rows, points)};
    for (oepdh::Index k = 0; k < points; ++k) {
      const double n = variables.col(k).head(spins).sum();
      if (n < 1e-20) continue;
      const double root = std::cbrt(n);
      const double h = n + d * root * root;
      const double h1 = (1 + 2 * d / (3 * root)) / h;  // h′/h
      const double h2 = -2 * d / (9 * root * n * h);   // h″/h
      const double g = -4 * a / h;
      const double p = spins == 1 ? n * n / 4 : variables(0, k) * variables(1, k);
      const auto p1 = [&](int u) { return spins == 1 ? n / 2 : variables(1 - u, k); };
      const auto p2 = [&](int u, int v) { return spins == 1 ? 0.5 : std::abs(u - v); };

      f.energy(k) = p * g;
      for (int u = 0; u < spins; ++u) {
        f.first(u, k) = g * (p1(u) - p * h1);
        for (int v = 0; v < spins; ++v) {
          f.second(u + v * rows, k) =
              g * (p2(u, v) - (p1(u) + p1(v)) * h1 + p * (2 * h1 * h1 - h2));
        }
      }
    }
    return f;
  }
};
