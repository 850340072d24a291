#include "oepdh/job/detail/properties.hpp"

#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {

void check_properties(const Model& model, const Job& job) {
  if (job.ip_ea && model.has(Treatment::local) && !model.orbitals_name.empty()) {
    throw InputError("--ip-ea: " + model.name + " takes the orbitals of an OEP, which takes no " +
                     "fractional charge; run the ions instead");
  }
  if (!job.relaxed || uses(model, Treatment::local)) return;
  if (uses(model, Treatment::after_scf) && !has_relaxed_density(model)) {
    throw InputError(
        "--relaxed: " + model.name +
        " adds a term after an SCF whose response is not known. Give the SCF's terms a "
        "respond(), or difference the energy with --field");
  }
}

}  // namespace oepdh::detail
