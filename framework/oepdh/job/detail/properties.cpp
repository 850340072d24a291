#include "oepdh/job/detail/properties.hpp"

#include <algorithm>

#include "oepdh/support/errors.hpp"

namespace oepdh::detail {

void check_relaxed(const Model& model) {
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
