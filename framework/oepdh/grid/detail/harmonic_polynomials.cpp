#include "oepdh/grid/detail/harmonic_polynomials.hpp"

#include <cmath>

namespace oepdh::detail {
namespace {

constexpr int tabulated_l = 6;
constexpr int tabulated_degree = 15;

void add_times(Polynomial& sum, const Polynomial& term, double factor, const Powers& monomial) {
  for (const auto& [powers, c] : term) {
    sum[{powers[0] + monomial[0], powers[1] + monomial[1], powers[2] + monomial[2]}] += factor * c;
  }
}

/// By the recurrences 6.4.70 to 6.4.73 of Helgaker, Jørgensen and Olsen's book (2000).
std::vector<Polynomial> make_harmonics() {
  std::vector<Polynomial> all(std::size_t{tabulated_l + 1} * (tabulated_l + 1));
  const auto s = [&](int l, int m) -> Polynomial& { return all[l * l + l + m]; };
  s(0, 0)[{0, 0, 0}] = 1;
  for (int l = 0; l < tabulated_l; ++l) {
    const double edge = std::sqrt((l == 0 ? 2.0 : 1.0) * (2 * l + 1) / (2 * l + 2));
    add_times(s(l + 1, l + 1), s(l, l), edge, {1, 0, 0});
    add_times(s(l + 1, -l - 1), s(l, l), edge, {0, 1, 0});
    if (l > 0) {
      add_times(s(l + 1, l + 1), s(l, -l), -edge, {0, 1, 0});
      add_times(s(l + 1, -l - 1), s(l, -l), edge, {1, 0, 0});
    }
    for (int m = -l; m <= l; ++m) {
      const double norm = 1 / std::sqrt((l + m + 1) * (l - m + 1));
      add_times(s(l + 1, m), s(l, m), (2 * l + 1) * norm, {0, 0, 1});
      if (std::abs(m) == l) continue;
      for (const Powers& square : {Powers{2, 0, 0}, Powers{0, 2, 0}, Powers{0, 0, 2}}) {
        add_times(s(l + 1, m), s(l - 1, m), -std::sqrt((l + m) * (l - m)) * norm, square);
      }
    }
  }
  return all;
}

std::vector<MonomialStep> make_steps() {
  std::vector<MonomialStep> steps(1);
  for (int n = 1; n <= tabulated_degree; ++n) {
    for (int x = n; x >= 0; --x) {
      for (int y = n - x; y >= 0; --y) {
        Powers powers{x, y, n - x - y};
        int axis = 0;
        while (powers[axis] == 0) ++axis;
        const int power = --powers[axis];
        const int lower = monomial_index(powers);
        if (power > 0) --powers[axis];
        steps.push_back({axis, power, lower, monomial_index(powers)});
      }
    }
  }
  return steps;
}

}  // namespace

const std::vector<Polynomial>& harmonic_polynomials() {
  static const auto polynomials = make_harmonics();
  return polynomials;
}

Polynomial differentiated(const Polynomial& polynomial, int axis) {
  Polynomial result;
  for (const auto& [powers, c] : polynomial) {
    Powers lowered = powers;
    if (lowered[axis]-- > 0) result[lowered] += c * powers[axis];
  }
  return result;
}

Polynomial raised(const Polynomial& polynomial, int axis) {
  Powers monomial{};
  monomial.at(axis) = 1;
  Polynomial result;
  add_times(result, polynomial, 1, monomial);
  return result;
}

Vector in_monomials(const Polynomial& polynomial, int degree) {
  Vector coefficients = Vector::Zero(monomial_count(degree) - monomial_count(degree - 1));
  for (const auto& [powers, c] : polynomial) {
    coefficients[monomial_index(powers) - monomial_count(degree - 1)] = c;
  }
  return coefficients;
}

Matrix shell_in_monomials(int l) {
  Matrix matrix((l + 1) * (l + 2) / 2, 2 * l + 1);
  for (int m = 0; m < matrix.cols(); ++m)
    matrix.col(m) = in_monomials(harmonic_polynomials()[l * l + m], l);
  return matrix;
}

const std::vector<MonomialStep>& monomial_steps() {
  static const auto steps = make_steps();
  return steps;
}

}  // namespace oepdh::detail
