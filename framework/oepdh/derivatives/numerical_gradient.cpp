#include <fmt/format.h>

#include "oepdh/derivatives/detail/nearby.hpp"
#include "oepdh/derivatives/displacement.hpp"
#include "oepdh/derivatives/gradient.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh {

Gradient numerical_gradient(const Model& model, const System& system, const Solution& solution,
                            const SolveOptions& options) {
  constexpr double step = numerics.geometry.gradient_step;
  const Matrix positions = positions_of(system.molecule());
  Gradient gradient{Matrix::Zero(positions.rows(), 3), "it was asked for"};
  // Without a field, the last atom takes what makes the sum 0.
  const bool free = system.settings().field == Position{};
  const Index moved = positions.rows() - (free ? 1 : 0);
  for (Index k = 0; k < 3 * moved; ++k) {
    if (options.on_message) options.on_message(fmt::format("difference {}/{}", k + 1, 3 * moved));
    for (const double shift : {step, -step}) {
      Matrix there = positions;
      there(k / 3, k % 3) += shift;
      const auto moved_system =
          detail::displaced(model, system, there, detail::Differenced::energies);
      const Solution found =
          detail::solve_nearby(model, *moved_system, solution, options, gradient.warnings);
      gradient.values(k / 3, k % 3) += (found.energy.total - solution.energy.total) / (2 * shift);
    }
  }
  if (free) gradient.values.row(moved) = -gradient.values.colwise().sum().eval();
  return gradient;
}

}  // namespace oepdh
