#include "oepdh/solver/detail/model_parts.hpp"

#include <algorithm>

#include "oepdh/pipeline/detail/semilocal_pass.hpp"

namespace oepdh::detail {
namespace {

WeightedSemilocals semilocal_terms(const Model& model) {
  WeightedSemilocals parts;
  for (const ModelTerm& term : model.terms) {
    if (on_grid(term)) parts.emplace_back(term.weight, *term.semilocal);
  }
  return parts;
}

ModelTerm nonlocal_form(ModelTerm term) {
  term.treatment = Treatment::density_matrix;
  term.evaluate = [evaluate = std::move(term.evaluate), interaction = term.interaction](
                      const Context& context, Need need) {
    Contribution result = evaluate(context, Need::energy);
    for (int s = 0; need == Need::derivative && s < context.channel_count(); ++s) {
      result.by_density.emplace_back(-context.exchange(s, interaction));
    }
    return result;
  };
  return term;
}

}  // namespace

bool uses(const Model& model, Treatment treatment) {
  return !active_terms(model, treatment).empty();
}

std::vector<const ModelTerm*> active_terms(const Model& model, Treatment treatment) {
  std::vector<const ModelTerm*> terms;
  for (const ModelTerm& term : model.terms) {
    if (acts_as(term, treatment)) terms.push_back(&term);
  }
  return terms;
}

std::optional<Semilocal> semilocal_part(const Model& model) {
  WeightedSemilocals parts = semilocal_terms(model);
  if (parts.empty()) return std::nullopt;
  return weighted_sum(std::move(parts));
}

const SemilocalIntegral& semilocal_integral(const Model& model, const Context& context,
                                            GridUse grid) {
  return context.cached("mean field on grid " + std::to_string(static_cast<int>(grid)),
                        [&] { return semilocal_pass(context, semilocal_terms(model), grid); });
}

std::optional<Model> hybrid_form(const Model& model) {
  Model hybrid{.name = model.name, .terms = {}};
  for (const ModelTerm& term : model.terms) {
    if (acts_as(term, Treatment::density_matrix)) hybrid.terms.push_back(term);
    if (!acts_as(term, Treatment::local) || term.slot != Slot::exchange) continue;
    if (!term.is_fock_exchange) return std::nullopt;
    hybrid.terms.push_back(nonlocal_form(term));
  }
  return hybrid;
}

}  // namespace oepdh::detail
