#include "oepdh/correlation/detail/damping.hpp"

#include <fmt/format.h>

#include <cmath>

namespace oepdh::detail {

std::optional<DampedInverse> DampedInverse::of(const Expression& damping, double kappa) {
  if (damping.empty() && kappa == 0) return std::nullopt;
  FormulaScope scope{{"delta"}};
  if (kappa != 0) scope.result = fmt::format("formula * expm1(-{} * delta)^2", kappa);
  return DampedInverse(FormulaFunction(std::move(scope), damping.empty() ? "1" : damping));
}

FunctionValues DampedInverse::operator()(const Vector& d, int order) const {
  const auto vanishes = [&](Index k) { return std::abs(d[k]) < vanished_denominator; };
  const Matrix deltas = d.cwiseAbs().transpose();
  FunctionValues f = damping_.evaluate(deltas, order, vanishes);
  for (Index k = 0; k < d.size(); ++k) {
    const double inverse = vanishes(k) ? 0 : 1 / d[k];
    f.value[k] *= inverse;
    if (order > 0) f.first(0, k) = f.first(0, k) * std::abs(inverse) - f.value[k] * inverse;
  }
  return f;
}

}  // namespace oepdh::detail
