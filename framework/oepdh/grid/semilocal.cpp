#include "oepdh/grid/semilocal.hpp"

#include <algorithm>
#include <cmath>

#include "oepdh/support/errors.hpp"

namespace oepdh {

SemilocalValues evaluate_to_second_order(const Semilocal& functional, const Matrix& variables) {
  SemilocalValues values = functional.evaluate(variables, 2);
  if (values.second.rows() != variables.rows() * variables.rows() ||
      values.second.cols() != variables.cols()) {
    throw InputError("a semilocal term gives no second derivatives; fill `second` at order 2");
  }
  return values;
}

Semilocal weighted_sum(std::vector<std::pair<double, Semilocal>> terms) {
  Family family = Family::lda;
  for (const auto& term : terms) family = std::max(family, term.second.family);
  return {family, [terms = std::move(terms)](const Matrix& variables, int order) {
            const Index rows = variables.rows();
            const Index count = variables.cols();
            SemilocalValues sum{Vector::Zero(count), Matrix::Zero(rows, count),
                                Matrix::Zero(order > 1 ? rows * rows : 0, count)};
            for (const auto& [weight, functional] : terms) {
              const SemilocalValues values = order > 1
                                                 ? evaluate_to_second_order(functional, variables)
                                                 : functional.evaluate(variables, 1);
              sum.energy += weight * values.energy;
              sum.first += weight * values.first;
              if (order > 1) sum.second += weight * values.second;
            }
            return sum;
          }};
}

// E[n_γ] = γ⁻³ ∫ f(γ³ n, γ⁸ |∇n|², γ⁵ τ, γ⁴ ex) dr, where only a local hybrid has the last.
Semilocal density_scaled(Semilocal functional, double gamma) {
  Semilocal scaled = functional;
  scaled.evaluate = [inner = std::move(functional), gamma](const Matrix& variables, int order) {
    const Index rows = variables.rows();
    const Index spins = rows < 7 ? 1 : 2;
    Vector scale = Vector::Constant(rows, std::pow(gamma, 4));
    scale.head(spins).setConstant(std::pow(gamma, 3));
    scale.segment(spins, 2 * spins - 1).setConstant(std::pow(gamma, 8));
    scale.segment(3 * spins - 1, spins).setConstant(std::pow(gamma, 5));
    const double volume = std::pow(gamma, -3);
    SemilocalValues values = inner.evaluate(scale.asDiagonal() * variables, order);
    values.energy *= volume;
    for (Index u = 0; u < rows; ++u) {
      values.first.row(u) *= volume * scale[u];
      for (Index v = 0; order > 1 && v < rows; ++v) {
        values.second.row(u + v * rows) *= volume * scale[u] * scale[v];
      }
    }
    return values;
  };
  return scaled;
}

}  // namespace oepdh
