#include "oepdh/solver/detail/workload.hpp"

#include <algorithm>
#include <set>

#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/solver/detail/solvent/reaction_field.hpp"

namespace oepdh::detail {

Workload workload_of(const Model& model, const System& system, int channels,
                     bool checks_stability) {
  std::set<std::string> interactions{Interaction{}.label()};
  double term_bytes = 0;
  for (const ModelTerm& term : model.terms) {
    if (term.weight == 0) continue;
    interactions.insert(term.interaction.label());
    // Its own estimate is that of an energy alone.
    if (term.treatment == Treatment::optimized)
      term_bytes += channels * half_transform_memory(system);
    if (term.memory) {
      term_bytes += term.memory(system, channels);
    } else if (term.treatment != Treatment::density_matrix && !term.is_fock_exchange &&
               !term.semilocal) {
      term_bytes += usual_term_memory(system, channels, term.treatment == Treatment::local);
    }
  }
  if (checks_stability) {
    term_bytes = std::max(term_bytes, usual_term_memory(system, channels, false));
  }
  return {channels, static_cast<int>(interactions.size()),
          term_bytes + ReactionField::memory(system), uses(model, Treatment::local)};
}

// The derivatives are as large as the factors, and an OEP's response holds a second set of
// orbitals.
Workload gradient_workload(const Model& model, const System& system, int channels) {
  Workload work = workload_of(model, system, channels, false);
  work.interactions *= 2;
  work.term_bytes += (work.local_potential ? 2 * channels + 2 : 2) * half_transform_memory(system);
  return work;
}

}  // namespace oepdh::detail
