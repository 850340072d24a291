#include "oepdh/job/detail/run/properties.hpp"

#include "oepdh/analysis/quasiparticles.hpp"
#include "oepdh/derivatives/gradient.hpp"
#include "oepdh/solver/detail/channels.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {

std::optional<Density> requested_density(const Model& model, const System& system,
                                         const Solution& solution,
                                         std::vector<std::string>& warnings) {
  if (!uses(model, Treatment::local) && !has_relaxed_density(model)) return std::nullopt;
  try {
    return relaxed_oep_density(model, system, solution);
  } catch (const InputError& error) {
    if (uses(model, Treatment::after_scf)) throw;
    warnings.emplace_back(error.what());
    return std::nullopt;
  }
}

void require_energy_alone(const Job& job, std::string_view reason) {
  const std::pair<const char*, bool> requests[] = {
      {"--ip-ea", job.ip_ea},
      {"--relaxed", job.relaxed},
      {"'optimize'", job.task == Task::optimize},
      {"--polarizability", job.polarizability},
      {"--quasiparticles", job.quasiparticles > 0},
      {"--gradient", job.gradient},
      {"--frequencies", job.frequencies},
      {"--freeze", !job.freeze.empty()},
      {"--hessian", !job.hessian.empty()},
      {"--excitations", job.excitations.count > 0},
      {"--checkpoint", job.task == Task::run && !job.checkpoint.empty()},
      {"--qcschema", !job.files.qcschema.empty()}};
  for (const auto& [name, is_asked] : requests) {
    if (is_asked) throw InputError("{} {}; leave it out", name, reason);
  }
}

void check_properties(const Model& model, const Job& job) {
  if (follows_electrons(job.solver)) require_energy_alone(job, needs_whole_electrons);
  if (model.given_orbitals) {
    require_energy_alone(job, "needs the recipe's own orbitals, and not those of a file");
    if (job.solver.electrons || job.fields.correlated_density)
      throw InputError("the orbitals of a file take no --electrons and no --correlated-density");
  }
  if (job.quasiparticles > 0) require_self_energy(model);
  if (job.ip_ea && model.has(Treatment::local) && !model.orbitals_name.empty()) {
    throw InputError("--ip-ea: " + model.name + " takes the orbitals of an OEP, which takes no " +
                     "fractional charge; run the ions instead");
  }
  if (job.ip_ea && uses(model, Treatment::optimized)) {
    throw InputError(
        "--ip-ea: the optimised orbitals of {} take no fractional charge; run the ions instead",
        model.name);
  }
  if (job.relaxed && uses(model, Treatment::optimized) && !has_relaxed_density(model)) {
    throw InputError(
        "--relaxed: the response of optimised orbitals to the weights of [energy] is not known; "
        "difference the energy with --field");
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
