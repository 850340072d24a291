#include "oepdh/solver/detail/assembler.hpp"

#include <algorithm>

#include "oepdh/pipeline/detail/checked_terms.hpp"
#include "oepdh/solver/acceleration/coarse_grid.hpp"
#include "oepdh/solver/acceleration/held_reference.hpp"
#include "oepdh/solver/acceleration/held_term.hpp"
#include "oepdh/solver/acceleration/kept_virtual_block.hpp"
#include "oepdh/solver/acceleration/single_precision.hpp"
#include "oepdh/solver/acceleration/sketch.hpp"
#include "oepdh/solver/detail/linearisation.hpp"
#include "oepdh/solver/detail/optimized_terms.hpp"
#include "oepdh/solver/mean_field.hpp"

namespace oepdh::detail {

Assembler::Assembler(const Model& model, const System& system, GridUse grid, LocalPotentials local)
    : model_(model), system_(system), grid_(grid), local_(std::move(local)), working_model_(model) {
  for (ModelTerm& term : working_model_.terms) {
    if (grid != GridUse::fine && is_nonlocal_hybrid(term)) term = nonlocal_hybrid(term, grid);
  }
}

void Assembler::accelerate(double tolerance, double held_error) {
  const Accelerations& allowed = system_.settings().accelerations;
  if (allowed.single_precision && goes_beyond_mean_field(model_))
    accelerations_.push_back(std::make_unique<SinglePrecision>(system_.settings().accuracy));
  if (follows_formula()) return;  // The others carry weighted sums from one iteration to the next.
  if (held_error > 0) carried_ = std::make_shared<Cache>();
  for (std::size_t t = 0; t < model_.terms.size(); ++t) {
    accelerate_correlation(t, {tolerance, held_error});
    if (allowed.sketch && is_nonlocal_hybrid(model_.terms[t]))
      accelerations_.push_back(std::make_unique<KeptVirtualBlock>(model_.terms[t], t, tolerance));
  }
  if (held_error > 0 && model_.oep)
    accelerations_.push_back(std::make_unique<HeldReference>(*model_.oep, held_error));
  if (allowed.coarse_grid && std::ranges::any_of(model_.terms, on_grid))
    accelerations_.push_back(std::make_unique<CoarseGrid>(model_, tolerance, held_error));
}

void Assembler::accelerate_correlation(std::size_t number, const SketchLimits& limits) {
  const ModelTerm& given = model_.terms[number];
  const bool is_optimized = acts_as(given, Treatment::optimized) && limits.held_error > 0;
  // Far-apart fragments each need a HOMO condition, and these give only the molecule's.
  if (!is_optimized && !(is_local_correlation(given) && local_.fragment_count() == 1)) return;
  const ModelTerm term = is_optimized ? as_term_of_density(given) : given;
  std::unique_ptr<Sketch> sketch;
  if (system_.settings().accelerations.sketch && term.sketch)
    sketch = std::make_unique<Sketch>(term, number, limits);
  if (limits.held_error > 0) {
    accelerations_.push_back(
        std::make_unique<HeldTerm>(term, number, limits.held_error, std::move(sketch)));
  } else if (sketch) {
    accelerations_.push_back(std::move(sketch));
  }
}

// A guess or a waypoint, on the coarse grid, keeps the weights that it is given.
bool Assembler::follows_formula() const {
  return grid_ == GridUse::fine && has_named_terms(model_, NamedTerms::of_scf);
}

double Assembler::follow_formula(const Wavefunction& wavefunction, FloatPrecision precision) {
  Context context = context_of(model_, system_, wavefunction);
  context.set_float_precision(precision);
  const double change = linearise_on(model_, local_.with_gap(context), NamedTerms::of_scf);
  working_model_ = model_;
  return feels_weights(model_) ? change : 0;
}

KohnSham Assembler::operator()(const Wavefunction& wavefunction, double density_change) {
  IterationPlan plan{density_change, grid_,
                     grid_ == GridUse::fine ? response_grid_of(model_, system_) : grid_};
  for (const auto& one : accelerations_) one->plan(plan);
  context_.reset();  // Before the next is made: memory holds one.
  sum_ = {};
  KohnSham result{.matrices = SpinMatrices(wavefunction.size())};
  if (follows_formula()) result.error = follow_formula(wavefunction, plan.precision);
  context_ = std::make_shared<Context>(
      context_on_grids(model_, system_, wavefunction, plan.grid, plan.response_grid));
  context_->set_float_precision(plan.precision);
  context_->carry(carried_);

  for (const auto& one : accelerations_) one->prepare(plan, context_, working_model_, result);
  local_.on_solved = [&](int channel, const OepEquation& equation) {
    for (const auto& one : accelerations_) one->follow(channel, equation, result);
  };
  sum_ = sum_terms(working_model_, *context_, plan.grid, local_);
  for (const auto& one : accelerations_) one->conclude(*context_, result);
  is_provisional_ = result.provisional;
  result.changed = result.changed || local_.has_changed();

  if (follows_formula()) sum_.energy.total += beyond_linear_sum(model_);
  result.energy = system_.agreed(sum_.energy.total);
  result.matrices = sum_.matrices = system_.agreed(std::move(sum_.matrices));
  result.jumps = system_.agreed(std::move(result.jumps));
  return result;
}

void Assembler::finish() {
  for (const auto& one : accelerations_) one->finish(working_model_);
}

void Assembler::allow_single_precision() {
  if (carried_) context_->set_float_precision(FloatPrecision::single);
}

double Assembler::expectation(const ModelTerm& term, std::size_t number, int channel,
                              Level level) const {
  for (const auto& one : accelerations_) {
    if (const auto known = one->expectation(number, *context_, channel, level)) return *known;
  }
  return checked_expectation(term, *context_, channel, level);
}

std::vector<std::string> Assembler::accelerations() const {
  std::vector<std::string> names;
  const auto add = [&](const std::string& name) {
    if (std::ranges::count(names, name) == 0) names.push_back(name);
  };
  for (const auto& one : accelerations_) std::ranges::for_each(one->names(), add);
  if (context_->float_precision() == FloatPrecision::single) add("single_precision");
  return names;
}

}  // namespace oepdh::detail
