#include "oepdh/solver/detail/optimized_terms.hpp"

#include "oepdh/pipeline/detail/checked_terms.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/terms/correlated_orbitals.hpp"

namespace oepdh::detail {

// G_ai Δ_ia is half the derivative of the energy as φ_i takes in φ_a.
Contribution optimized_contribution(const ModelTerm& term, const Context& context) {
  const CorrelatedOrbitals semicanonical(context, {Denominators::hybrid});
  Contribution result =
      checked_evaluate(term, semicanonical.context(term.interaction), Need::derivative);
  const KohnShamDerivatives derivatives =
      semicanonical.to_kohn_sham(std::exchange(result.by_potential, {}));
  add_scaled(result.by_core_hamiltonian, 1, derivatives.by_core_hamiltonian);
  result.by_density.clear();
  for (int s = 0; const Orbitals& own : context.wavefunction()) {
    const Matrix& overlap = context.system().overlap();
    const Matrix gradient = derivatives.by_potential[s++]
                                .bottomLeftCorner(own.virtual_count(), own.occupied_count())
                                .cwiseProduct(own.energy_differences());
    const Matrix half = product_nt(product(overlap, product(own.virtuals(), gradient)),
                                   product(overlap, own.occupied()));
    result.by_density.emplace_back(half + half.transpose());
  }
  return result;
}

ModelTerm as_term_of_density(const ModelTerm& term) {
  const auto evaluator = [](const ModelTerm& optimized) {
    return [optimized](const Context& context, Need /*need*/ = Need::derivative) {
      return optimized_contribution(optimized, context);
    };
  };
  ModelTerm result{term.slot,      term.kind, term.label, term.weight, Treatment::density_matrix,
                   evaluator(term)};
  if (!term.sketch) return result;
  result.sketch = [term, evaluator](const Context& context) -> std::optional<TermSketch> {
    const auto sketch =
        term.sketch(CorrelatedOrbitals(context, {Denominators::hybrid}).context(term.interaction));
    if (!sketch) return std::nullopt;
    ModelTerm sketched = term;
    sketched.evaluate = [inner = sketch->evaluate](const Context& now, Need /*need*/) {
      return inner(now);
    };
    return TermSketch{evaluator(sketched), {}};
  };
  return result;
}

SpinMatrices optimized_densities(const Model& model, const Context& context) {
  SpinMatrices sum;
  for (const ModelTerm* term : active_terms(model, Treatment::optimized))
    add_scaled(sum, term->weight, optimized_contribution(*term, context).by_core_hamiltonian);
  return sum;
}

}  // namespace oepdh::detail
