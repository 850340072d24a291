#include "oepdh/solver/detail/sketched_term.hpp"

#include "oepdh/pipeline/detail/checked_terms.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh::detail {
namespace {

/// As a density change: how far a sketch alone is off.
constexpr double error_of_sketch = 1e-3;
/// The error that a renewal leaves, over the density change that was still to come.
constexpr double error_left = 0.015;
/// The density change of an iteration, over that of the one before.
constexpr double usual_gain = 0.12;
/// Single precision leaves an error of a thirtieth of this.
constexpr double least_rough_jump = 3e-6;
constexpr int oldest_age = 4;
constexpr int most_true_evaluations = 5;

}  // namespace

bool SketchedTerm::is_due(double density_change) const {
  if (renewals_ == 0) return usual_gain * density_change < error_of_sketch;
  return age_ == oldest_age || (age_ > 0 && usual_gain * density_change < error_);
}

bool SketchedTerm::is_spent(double density_change, double tolerance) const {
  if (renewals_ == most_true_evaluations) return true;
  const double error = age_ == 0 ? error_left * density_change : error_;
  return renewals_ > 0 && usual_gain * density_change < tolerance && error < 2 * tolerance;
}

bool SketchedTerm::bears_rough_renewal(double density_change) const {
  return is_due(density_change) && error_ > least_rough_jump;
}

Contribution SketchedTerm::evaluate(const Context& context, double density_change) {
  if (age_ == 0 && renewals_ > 0) error_ = error_left * density_change;
  Contribution result = sketch_.evaluate(context);
  if (const auto fault = fault_in(result, term_, context, Need::derivative))
    throw PolicyError("the sketch of the term '" + term_.label + "' " + *fault);
  const bool renews = is_due(density_change);
  Contribution exact = renews ? checked_evaluate(term_, context, Need::derivative) : Contribution();
  if (renews) lacking_energy_ = exact.energy - result.energy;
  result.energy += lacking_energy_;
  for (int s = 0; s < context.channel_count(); ++s) {
    const Orbitals& orbitals = context.orbitals(s);
    if (orbitals.occupied_count() == 0) continue;
    Lack& lack = lacks_.at(s);
    Matrix& derivative = result.by_potential.at(s);
    const Matrix plain = derivative;
    double& expectation = expectations_.at(s);
    expectation = sketch_.expectation(context, s, orbitals.homo()) + lack.expectation;
    if (renewals_ > 0)
      derivative +=
          transform(lack.derivative, product(context.system().overlap(), orbitals.coefficients));
    if (!renews) continue;
    const Lack& jump =
        jumps_.at(s) = {exact.by_potential[s] - derivative,
                        checked_expectation(term_, context, s, orbitals.homo()) - expectation};
    expectation += jump.expectation;
    lack = {back_transform(exact.by_potential[s] - plain, orbitals.coefficients),
            lack.expectation + jump.expectation};
  }
  renewals_ += renews ? 1 : 0;
  age_ = renews ? 0 : age_ + 1;
  return renews ? std::move(exact) : std::move(result);
}

OepSource SketchedTerm::jump(int channel) const {
  const Lack& jump = jumps_.at(channel);
  return {term_.weight * jump.derivative,
          [change = term_.weight * jump.expectation](Level /*homo*/) { return change; },
          {},
          term_.weight};
}

}  // namespace oepdh::detail
