#include "oepdh/pipeline/detail/checked_terms.hpp"

#include <fmt/format.h>

#include <cmath>

#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh {

std::optional<std::string> fault_in(const Contribution& contribution, const ModelTerm& term,
                                    const Context& context, Need need) {
  if (!std::isfinite(contribution.energy)) {
    return "gives an energy that is not finite; look for a division by 0";
  }
  if (need == Need::energy) return std::nullopt;
  const bool by_density = term.treatment == Treatment::density_matrix;
  const char* name = by_density ? "by_density" : "by_potential";
  const SpinMatrices& derivative = by_density ? contribution.by_density : contribution.by_potential;
  const Index size = by_density ? context.system().basis().size() : context.orbitals(0).size();
  const std::string shape = fmt::format(
      "must fill {} with one square matrix for each spin channel: here {} of size {}, over the {}",
      name, context.channel_count(), size, by_density ? "basis functions" : "orbitals");
  if (std::ssize(derivative) != context.channel_count()) return shape;
  for (const Matrix& matrix : derivative) {
    if (matrix.rows() != size || matrix.cols() != size) return shape;
    if (!matrix.allFinite()) {
      return fmt::format(
          "gives a {} that is not finite; look for a division by 0, as between "
          "degenerate levels",
          name);
    }
    if (!is_symmetric(matrix)) {
      return fmt::format(
          "gives a {} that is not symmetric. Fill both triangles: return (G + G^T) / 2, which has "
          "the same slope under any symmetric change",
          name);
    }
  }
  return std::nullopt;
}

}  // namespace oepdh

namespace oepdh::detail {

Contribution checked_evaluate(const ModelTerm& term, const Context& context, Need need) {
  Contribution contribution = term.evaluate(context, need);
  if (const auto fault = fault_in(contribution, term, context, need)) {
    throw PolicyError(fmt::format("the term '{}' {}", term.label, *fault));
  }
  return contribution;
}

double checked_expectation(const ModelTerm& term, const Context& context, int channel,
                           Level level) {
  const double value = term.expectation(context, channel, level);
  if (std::isfinite(value)) return value;
  throw PolicyError(
      fmt::format("the term '{}' gives an expectation that is not finite; look for a division by 0",
                  term.label));
}

}  // namespace oepdh::detail
