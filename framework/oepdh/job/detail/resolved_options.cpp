#include "oepdh/job/detail/resolved_options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "oepdh/job/detail/geometry/frozen.hpp"
#include "oepdh/job/detail/setup.hpp"
#include "oepdh/job/detail/system_maker.hpp"

namespace oepdh::detail {
namespace {

template <class List>
std::string joined(const List& list) {
  return fmt::format("{}", fmt::join(list, ","));
}

struct OptionList {
  void add_switch(const char* name, bool given) {
    if (given) all.push_back({name, true});
  }
  template <class T>
  void add(const char* name, bool given, const T& value) {
    if (given) all.push_back({name, fmt::to_string(value)});
  }
  template <class T>
  void add_optional(const char* name, const std::optional<T>& value) {
    if (value) add(name, true, *value);
  }
  template <class T>
  void add_default(const char* name, const T& value) {
    add(name, std::ranges::count(all, name, &GivenOption::name) == 0, value);
  }
  template <class List, class Spell>
  void add_each(const char* name, const List& list, Spell spell) {
    std::vector<std::string> texts;
    std::ranges::transform(list, std::back_inserter(texts), spell);
    if (!texts.empty()) all.push_back({name, std::move(texts)});
  }

  std::vector<GivenOption> all;
};

void add_fit_options(const FitRequest& fit, OptionList& options) {
  options.add("free", true, joined(fit.free));
  options.add_each("bound", fit.bounds, [](const auto& item) {
    const auto end = [](double x) { return std::isfinite(x) ? fmt::to_string(x) : ""; };
    return fmt::format("{}={}:{}", item.first, end(item.second.lower), end(item.second.upper));
  });
  options.add_each("weight", fit.weights,
                   [](const auto& item) { return fmt::format("{}={}", item.first, item.second); });
  options.add_each("test", fit.test, set_label);
  options.add("hold-out", fit.hold_out > 0, fit.hold_out);
  options.add("rounds", true, fit.rounds);
  options.add("ridge", fit.ridge > 0, fit.ridge);
  options.add_each("constraint", fit.constraints, std::identity{});
  options.add("cross-validate", fit.cross_validate > 0, fit.cross_validate);
  options.add("subset", fit.subset > 0, fit.subset);
}

}  // namespace

std::vector<GivenOption> calculation_options(const Job& job) {
  OptionList options;
  const SolveOptions& solver = job.solver;
  options.add("basis", !job.basis.empty(), job.basis);
  options.add_switch("uncontract", job.uncontract);
  options.add_optional("charge", job.charge);
  options.add_optional("multiplicity", job.multiplicity);
  options.add_switch("unrestricted", solver.unrestricted);
  options.add("stability", solver.stability != StabilityMode::follow, name_of(solver.stability));
  options.add_switch("break-symmetry", solver.break_symmetry);
  options.add("field", job.field != Position{}, joined(job.field));
  if (job.solvent) options.add("solvent", true, job.solvent->permittivity);
  options.add("accuracy", job.accuracy != Accuracy::standard, name_of(job.accuracy));
  options.add_switch("plain", job.plain);
  options.add_optional("density-fit", job.density_fit);
  options.add("max-iterations", solver.max_iterations != SolveOptions{}.max_iterations,
              solver.max_iterations);
  options.add_optional("density-tolerance", solver.density_tolerance);
  options.add_optional("residual-tolerance", solver.residual_tolerance);
  options.add("damping", solver.damping != 0, solver.damping);
  options.add("level-shift", solver.level_shift != 0, solver.level_shift);
  options.add_switch("ip-ea", job.ip_ea);
  options.add_switch("relaxed", job.relaxed);
  options.add("ip", !job.inversion.ips.empty(), joined(job.inversion.ips));
  options.add("extrapolate", !job.extrapolate.empty(), job.extrapolate);
  if (solver.electrons) options.add("electrons", true, joined(*solver.electrons));
  return options.all;
}

std::vector<GivenOption> resolved_options(const Job& job) {
  OptionList options{calculation_options(job)};
  options.add_default("accuracy", name_of(job.accuracy));
  if (job.task == Task::diagnose) return options.all;
  options.add("ecp", !job.ecp.empty(), job.ecp);
  if (job.task == Task::invert) {
    options.add_default("max-iterations", job.inversion.max_iterations);
    return options.all;
  }
  options.add_default("basis", orbital_basis_name(job));
  options.add_switch("uncontract", job.basis.empty() && !job.uncontract);
  options.add_default("stability", name_of(job.solver.stability));
  options.add_default("max-iterations", job.solver.max_iterations);
  options.add("units", job.units == LengthUnit::bohr, "bohr");
  options.add_switch("gradient", job.gradient);
  options.add_switch("frequencies", job.frequencies);
  options.add_switch("adiabatic-connection", job.adiabatic_connection);
  options.add("quasiparticles", job.quasiparticles > 0, job.quasiparticles);
  options.add_switch("populations", job.populations);
  options.add("hessian", !job.hessian.empty(), job.hessian);
  const bool has_gas = (job.frequencies || !job.hessian.empty()) && job.field == Position{};
  options.add("temperature", has_gas, job.gas.temperature);
  options.add("pressure", has_gas, job.gas.pressure);
  options.add_switch("polarizability", job.polarizability);
  if (job.counterpoise) options.add("counterpoise", true, joined(*job.counterpoise));
  options.add_optional("max-force", job.max_force);
  options.add("max-steps", job.task == Task::optimize || !job.freeze.empty(), job.max_steps);
  options.add_switch("saddle", job.saddle);
  options.add_each("freeze", job.freeze, frozen_text);
  if (const ExcitationRequest& wanted = job.excitations; wanted.count > 0) {
    options.add("excitations", true, wanted.count);
    options.add("excited-spin", wanted.singlets != wanted.triplets,
                wanted.singlets ? "singlet" : "triplet");
  }
  options.add_switch("tamm-dancoff", job.excitations.tamm_dancoff &&
                                         (job.excitations.count > 0 || !job.sets.empty()));
  options.add_each("vary", job.vary,
                   [](const Axis& axis) { return axis.key + "=" + joined(axis.values); });
  options.add_optional("max-heavy-atoms", job.max_heavy_atoms);
  if (job.task == Task::fit) add_fit_options(job.fit, options);
  return options.all;
}

}  // namespace oepdh::detail
