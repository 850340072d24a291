#include "oepdh/solver/acceleration/sketch.hpp"

#include <utility>

#include "oepdh/pipeline/detail/checked_terms.hpp"
#include "oepdh/solver/detail/model_parts.hpp"

namespace oepdh::detail {

void Sketch::prepare(const IterationPlan& plan, const std::shared_ptr<Context>& context,
                     Model& model, KohnSham& result) {
  if (!std::exchange(was_asked_, true)) {
    if (auto sketch = term_.sketch(*context)) sketched_.emplace(term_, std::move(*sketch), limits_);
    was_offered_ = sketched_.has_value();
  }
  if (!sketched_) return;
  ModelTerm& term = model.terms[number_] = term_;
  if (sketched_->is_spent()) {
    sketched_.reset();
    result.changed = true;
    return;
  }
  sketched_->advance(*context, plan.density_change);
  if (plan.precision == FloatPrecision::mixed && sketched_->bears_rough_renewal())
    context->set_float_precision(FloatPrecision::single);
  // It must not keep the context alive while the next is made.
  term.evaluate = [this, held = std::weak_ptr(context)](const Context& /*same*/, Need /*need*/) {
    return sketched_->evaluate(held.lock());
  };
  if (!term.expectation) return;
  term.expectation = [this](const Context& /*context*/, int channel, Level /*homo*/) {
    return sketched_->expectation(channel);
  };
}

void Sketch::follow(int channel, const OepEquation& solved, KohnSham& result) const {
  if (!sketched_ || !sketched_->was_renewed() || term_.treatment != Treatment::local) return;
  const double constant = term_.weight * sketched_->expectation_jump(channel);
  const Matrix jump = solved.effect_of({term_.weight * sketched_->jump().by_potential[channel],
                                        [=](Level /*homo*/) { return constant; },
                                        {},
                                        term_.weight});
  result.jumps.resize(result.matrices.size(), Matrix::Zero(jump.rows(), jump.cols()));
  result.jumps[channel] += jump;
}

void Sketch::conclude(const Context& /*context*/, KohnSham& result) const {
  if (!sketched_) return;
  if (sketched_->was_renewed())
    add_scaled(result.jumps, term_.weight, sketched_->jump().by_density);
  const std::optional<double> error = sketched_->final_error();
  result.error += error.value_or(0);
  if (!error) result.provisional = true;
}

void Sketch::finish(Model& model) {
  model.terms[number_] = term_;
  if (sketched_) sketched_->release();
}

// Those orbitals are all but the same.
std::optional<double> Sketch::expectation(std::size_t term, const Context& /*context*/, int channel,
                                          Level level) const {
  if (!sketched_ || term != number_ || !sketched_->true_context()) return std::nullopt;
  return checked_expectation(term_, *sketched_->true_context(), channel, level);
}

}  // namespace oepdh::detail
