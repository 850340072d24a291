#include "oepdh/solver/acceleration/held_term.hpp"

#include <algorithm>

#include "oepdh/pipeline/detail/checked_terms.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh::detail {
namespace {

/// G is the change of the density matrix that its potential brings about, and ∂E/∂D has such a G.
double density_moved_by(const Contribution& change, const Context& context) {
  double largest = 0;
  for (int s = 0; const Orbitals& orbitals : context.wavefunction()) {
    const Matrix g = change.by_potential.empty()
                         ? potential_derivative(orbitals, change.by_density[s])
                         : change.by_potential[s];
    largest = std::max(largest, g.cwiseAbs().maxCoeff());
    ++s;
  }
  return largest;
}

}  // namespace

std::vector<std::string> HeldTerm::names() const {
  std::vector<std::string> all = sketch_ ? sketch_->names() : std::vector<std::string>{};
  if (has_held_ || !all.empty()) all.emplace_back("held_terms");
  return all;
}

void HeldTerm::prepare(const IterationPlan& plan, const std::shared_ptr<Context>& context,
                       Model& model, KohnSham& result) {
  const bool held = is_holding_;
  const double distance = mark_.distance_to(*context, numerics.holding.homo_share);
  // A renewal costs iterations, so the density must not creep over the limit.
  const double reach = (held ? 2 : 1) * std::min(numerics.holding.reach, error_ / sensitivity_);
  is_holding_ = tangent_ && distance < reach && (!sketch_ || sketch_->needs_no_renewal(*context));
  ModelTerm& term = model.terms[number_] = term_;
  if (term.expectation)
    term.expectation = [this](const Context&, int channel, Level) {
      return expectations_.at(channel);
    };
  if (is_holding_) {
    has_held_ = true;
    term.evaluate = [this](const Context& now, Need /*need*/) { return tangent_.value().at(now); };
    return;
  }
  result.changed = result.changed || held;
  ModelTerm outer = std::exchange(term, term_);
  if (sketch_) sketch_->prepare(plan, context, model, result);
  outer.evaluate = [this, inner = term](const Context& now, Need /*need*/) {
    return evaluate(inner, now);
  };
  term = std::move(outer);
}

Contribution HeldTerm::evaluate(const ModelTerm& inner, const Context& context) {
  Contribution result = checked_evaluate(inner, context, Need::derivative);
  const SketchedTerm* renewed = sketch_ ? sketch_->just_renewed() : nullptr;
  double off = 0;
  if (tangent_) {
    const Contribution change = difference_of(result, tangent_->at(context));
    off = density_moved_by(renewed ? difference_of(change, renewed->jump()) : change, context);
  }
  for (int s = 0; inner.expectation && s < context.channel_count(); ++s) {
    if (context.orbitals(s).occupied_count() == 0) continue;
    const double now = checked_expectation(inner, context, s, context.orbitals(s).homo());
    const double change = now - std::exchange(expectations_.at(s), now);
    // A level may be off by more hartrees than the density matrix.
    off = std::max(off, std::abs(change - (renewed ? renewed->expectation_jump(s) : 0)) / 3);
  }
  if (tangent_) {
    sensitivity_ =
        context.system().agreed(std::abs(term_.weight) * off / mark_.distance_to(context));
  }
  mark_ = DensityMark(context);
  // Those potentials follow the orbitals in a way that no tangent tells.
  if (result.fixed_potentials.empty() && !result.exchange_hole) tangent_.emplace(result, context);
  return result;
}

void HeldTerm::follow(int channel, const OepEquation& solved, KohnSham& result) const {
  if (sketch_ && !is_holding_) sketch_->follow(channel, solved, result);
}

void HeldTerm::conclude(const Context& context, KohnSham& result) const {
  if (sketch_ && !is_holding_) sketch_->conclude(context, result);
}

void HeldTerm::finish(Model& model) {
  if (sketch_) sketch_->finish(model);
  model.terms[number_] = term_;
}

std::optional<double> HeldTerm::expectation(std::size_t term, const Context& context, int channel,
                                            Level level) const {
  if (term != number_ || level.first >= context.orbitals(channel).occupied_count())
    return std::nullopt;
  return expectations_.at(channel);
}

}  // namespace oepdh::detail
