#include "oepdh/pipeline/detail/checked_terms.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/terms/correlated_orbitals.hpp"

namespace oepdh {
namespace {

using SharedTerm = std::shared_ptr<const ModelTerm>;

CorrelatedOrbitals semicanonical_orbitals(const Context& context) {
  return {context, {Denominators::hybrid}};
}

struct OverKohnSham {
  Contribution plain;
  KohnShamDerivatives derivatives;  ///< Empty for a term that gives its energy alone.
};

const OverKohnSham& over_kohn_sham(const SharedTerm& term, const Context& context) {
  return context.cached(cache_key<OverKohnSham>(term), [&] {
    const CorrelatedOrbitals orbitals = semicanonical_orbitals(context);
    OverKohnSham result{term->evaluate(orbitals.context(), Need::derivative), {}};
    if (term->treatment == Treatment::after_scf && result.plain.by_potential.empty()) return result;
    if (const auto fault = fault_in(result.plain, *term, orbitals.context(), Need::derivative))
      throw PolicyError("the term '" + term->label + "' " + *fault);
    result.derivatives = orbitals.to_kohn_sham(std::move(result.plain.by_potential));
    return result;
  });
}

Contribution evaluate_semicanonically(const SharedTerm& term, const Context& context, Need need) {
  if (need == Need::energy) return term->evaluate(semicanonical_orbitals(context).context(), need);
  const auto& [plain, derivatives] = over_kohn_sham(term, context);
  Contribution result = plain;
  result.by_potential = derivatives.by_potential;
  result.by_core_hamiltonian = derivatives.by_core_hamiltonian;
  if (!plain.by_core_hamiltonian.empty() || !plain.fixed_potentials.empty() ||
      plain.exchange_hole) {
    throw InputError("the term '" + term->label +
                     "' reads the mean field or fixes a part of its potential, so it cannot take "
                     "hybrid denominators; use denominators = \"kohn-sham\"");
  }
  return result;
}

double semicanonical_expectation(const SharedTerm& term, const Context& context, int channel,
                                 Level level) {
  if (level.count == 0) return 0;
  const KohnShamDerivatives& derivatives = over_kohn_sham(term, context).derivatives;
  if (derivatives.by_potential.empty()) {
    throw InputError("with hybrid denominators, the self-energy of '" + term->label +
                     "' needs its derivative by the potential");
  }
  const CorrelatedOrbitals orbitals = semicanonical_orbitals(context);
  const Vector weights = orbitals.weights(channel, level);
  double sum = derivatives.mean_field_part(context, channel, level);
  for (Index q = 0; q < weights.size(); ++q) {
    if (weights[q] == 0) continue;
    sum += weights[q] * detail::checked_expectation(*term, orbitals.context(), channel, {q, 1});
  }
  return sum;
}

}  // namespace

ModelTerm with_hybrid_denominators(ModelTerm term) {
  if (term.treatment == Treatment::density_matrix) {
    throw InputError("the term '" + term.label +
                     "' depends on the density matrix alone, so it has no denominators");
  }
  const auto plain = std::make_shared<const ModelTerm>(term);
  term.evaluate = [plain](const Context& context, Need need) {
    return evaluate_semicanonically(plain, context, need);
  };
  if (term.expectation) {
    term.expectation = [plain](const Context& context, int channel, Level level) {
      return semicanonical_expectation(plain, context, channel, level);
    };
  }
  if (term.differentiate) {
    term.differentiate = [plain](const Context& context, const IntegralDerivatives& derivatives) {
      plain->differentiate(semicanonical_orbitals(context).context(), derivatives);
    };
  }
  term.sketch = {};
  term.correct_excitations = {};
  term.self_energy = {};
  term.reads_mean_field = true;
  return term;
}

}  // namespace oepdh
