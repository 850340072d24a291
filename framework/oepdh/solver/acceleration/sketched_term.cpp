#include "oepdh/solver/acceleration/sketched_term.hpp"

#include <algorithm>
#include <utility>

#include "oepdh/pipeline/detail/checked_terms.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh::detail {

bool SketchedTerm::is_spent() const { return renewals_ == numerics.sketch.most_true_evaluations; }

// A renewal costs iterations, so the density must not creep over the limit.
bool SketchedTerm::needs_no_renewal(const Context& context) const {
  return correction_ && limits_.held_error > 0 &&
         error_left_ * mark_.distance_to(context, numerics.holding.homo_share) <
             (is_held_ ? 2 : 1) * limits_.held_error;
}

void SketchedTerm::advance(const Context& context, double density_change) {
  if (was_renewed()) {
    error_ = numerics.sketch.error_left * density_change;
    // To end on a renewal, it must be known how much the one before it left.
    const double doubt = std::max(error_, density_change * density_change /
                                              std::exchange(change_at_renewal_, density_change));
    if (true_context_ && doubt < numerics.sketch.largest_final_error * limits_.tolerance) {
      error_ = doubt;
    } else {
      true_context_.reset();
    }
  }
  const double expected = numerics.sketch.usual_gain * density_change;
  if (renewals_ == 0) {
    is_due_ = expected < numerics.sketch.error;
  } else {
    // A renewal leaves less behind once the steps have fallen well under its own.
    const double limit = age_ > 0 ? 0.5 * error_ : 0.1 * limits_.tolerance;
    is_due_ = age_ >= numerics.sketch.oldest_age || (!true_context_ && expected < limit);
  }
  is_held_ = needs_no_renewal(context);
  is_due_ = is_due_ && !is_held_;
  if (is_due_) true_context_.reset();
}

bool SketchedTerm::bears_rough_renewal() const {
  return is_due_ && error_ > numerics.sketch.least_rough_jump;
}

std::optional<double> SketchedTerm::final_error() const {
  if (is_held_) return 0;
  if (!true_context_) return std::nullopt;
  return was_renewed() ? 0 : error_;
}

void SketchedTerm::renew(const Context& context, const Contribution& exact,
                         const Contribution& plain) {
  const Contribution lacking = difference_of(exact, plain);
  jump_ = correction_ ? difference_of(lacking, correction_->at(context)) : lacking;
  correction_.emplace(lacking, context);
  for (int s = 0; term_.expectation && s < context.channel_count(); ++s) {
    if (context.orbitals(s).occupied_count() == 0) continue;
    const double change =
        checked_expectation(term_, context, s, context.orbitals(s).homo()) - expectations_.at(s);
    expectation_jumps_.at(s) = change;
    expectations_.at(s) += change;
    expectation_corrections_.at(s) += change;
  }
  // A sketch that lacks more of the energy than usual leaves more, too.
  const double share = std::abs(lacking.energy) / (std::abs(exact.energy) + 1e-100);
  error_left_ = context.system().agreed(numerics.sketch.error_left *
                                        std::max(1.0, share / numerics.sketch.usual_shortfall));
  mark_ = DensityMark(context);
  ++renewals_;
}

Contribution SketchedTerm::evaluate(const std::shared_ptr<const Context>& shared) {
  const Context& context = *shared;
  const Contribution plain = sketch_.evaluate(context);
  if (const auto fault = fault_in(plain, term_, context, Need::derivative))
    throw PolicyError("the sketch of the term '" + term_.label + "' " + *fault);
  for (int s = 0; term_.expectation && s < context.channel_count(); ++s) {
    if (context.orbitals(s).occupied_count() == 0) continue;
    expectations_.at(s) = sketch_.expectation(context, s, context.orbitals(s).homo()) +
                          expectation_corrections_.at(s);
  }
  age_ = is_due_ ? 0 : age_ + 1;
  if (is_due_) {
    Contribution exact = checked_evaluate(term_, context, Need::derivative);
    renew(context, exact, plain);
    if (context.float_precision() != FloatPrecision::single && limits_.held_error == 0)
      true_context_ = shared;
    return exact;
  }
  Contribution result = correction_ ? correction_->at(context) : Contribution{};
  result.energy += plain.energy;
  add_scaled(result.by_density, 1, plain.by_density);
  add_scaled(result.by_potential, 1, plain.by_potential);
  return result;
}

}  // namespace oepdh::detail
