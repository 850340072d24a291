#include "oepdh/job/detail/properties.hpp"

#include <algorithm>

#include "oepdh/support/errors.hpp"

namespace oepdh::detail {

void check_properties(const Model& model, const Job& job) {
  if (job.ip_ea && model.has(Treatment::local) && !model.orbitals_name.empty()) {
    throw InputError("--ip-ea: " + model.name + " takes the orbitals of an OEP, which takes no " +
                     "fractional charge; run the ions instead");
  }
  if (!job.relaxed) return;
  const bool adds_a_term = std::ranges::any_of(model.terms, [](const ModelTerm& term) {
    return term.weight != 0 && term.treatment == Treatment::after_scf;
  });
  if (adds_a_term && !has_relaxed_density(model)) {
    throw InputError("--relaxed: " + model.name +
                     " adds a term after an SCF whose response is not known, such as an OEP. Make "
                     "that term local too, or difference the energy with --field");
  }
}

}  // namespace oepdh::detail
