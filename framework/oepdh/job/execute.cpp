#include "oepdh/job/execute.hpp"

#include <algorithm>
#include <cmath>

#include "oepdh/job/detail/outcome.hpp"
#include "oepdh/job/detail/setup.hpp"
#include "oepdh/support/detail/platform/blas_library.hpp"
#include "oepdh/support/machine.hpp"

namespace oepdh {
namespace {

/// OpenMP keeps the count for each thread that calls it, so this reaches no other job.
class ThreadCountScope {
 public:
  explicit ThreadCountScope(int count) {
    if (count > 0) set_thread_count(count);
  }
  ~ThreadCountScope() { set_thread_count(before_); }
  ThreadCountScope(const ThreadCountScope&) = delete;
  ThreadCountScope& operator=(const ThreadCountScope&) = delete;

 private:
  int before_ = thread_count();
  detail::BlasThreadsScope blas_;
};

/// What a task would pass over must not be asked of it.
void refuse_idle_members(const Job& job) {
  const auto only = [&](std::initializer_list<Task> tasks, bool given, const char* what) {
    if (!given || std::ranges::count(tasks, job.task) > 0) return;
    throw InputError("'{}' does not take {}", detail::name_of(job.task), what);
  };
  const FieldRequest& fields = job.fields;
  const bool wants_fields = fields.points || !fields.columns.empty() || !fields.cubes.empty() ||
                            !job.files.fields.empty();
  using enum Task;
  const FitRequest& request = job.fit;
  only({scan}, job.molecules.size() > 1, "several molecules; 'scan' does");
  only({scan, assess, diagnose, potentials}, job.recipes.size() > 1,
       "several recipes; 'scan' and 'assess' do");
  only({scan}, !job.vary.empty() || !job.reference_curve.empty(), "--vary or --reference");
  only({run, scan}, job.solver.electrons.has_value(), "--electrons");
  only({run}, job.adiabatic_connection, "--adiabatic-connection");
  only({run, optimize}, job.polarizability || job.quasiparticles != 0,
       "--polarizability or --quasiparticles");
  only({assess, fit}, job.counterpoise || !job.extrapolate.empty(),
       "--counterpoise or --extrapolate");
  only({fit},
       request.ridge != 0 || !request.constraints.empty() || request.cross_validate != 0 ||
           request.subset != 0,
       "--ridge, --constraint, --cross-validate or --subset");
  only({assess}, job.density_driven.has_value(), "--density-driven");
  only({assess, fit}, job.worst != 0 || !job.files.latex.empty(), "--worst or --latex");
  only({scan, assess, fit}, !job.files.csv.empty(), "--csv");
  only({assess, fit},
       !job.sets.empty() || job.max_heavy_atoms || job.recompute || !job.files.statistics.empty(),
       "sets, --max-heavy-atoms, --recompute or --statistics");
  only({fit},
       !request.free.empty() || !request.bounds.empty() || !request.weights.empty() ||
           !request.test.empty() || request.hold_out != 0,
       "--free, --bound, --weight, --test or --hold-out");
  const bool relaxes = job.task == scan && !job.freeze.empty();
  only({fit, optimize, diagnose}, !job.files.output.empty() && !relaxes, "--output");
  only({optimize}, !job.files.trajectory.empty() || (job.max_force && !relaxes),
       "--trajectory or --max-force");
  only({run, optimize}, job.gradient || job.frequencies, "--gradient or --frequencies");
  only({run}, job.excitations.count > 0, "--excitations");
  only({run}, fields.correlated_density, "--correlated-density");
  only({run}, !job.files.qcschema.empty(), "--qcschema");
  only({run, optimize}, job.solver.start.has_value(), "starting orbitals");
  only({run, invert, potentials}, wants_fields, "fields or cubes");
  only({run, invert}, !fields.columns.empty() || !fields.cubes.empty(), "--column or --cube");
  only({run, optimize}, job.populations, "--populations");
  only({run}, !job.files.transition_orbitals.empty(), "--transition-orbitals");
  only({run, invert, optimize}, !job.files.molden.empty(), "--molden");
  only({run, scan, optimize, potentials}, !job.molecules.empty() || job.charge || job.multiplicity,
       "a molecule, a charge or a multiplicity: its files have them");
  only({run, scan, optimize}, job.ip_ea || job.relaxed, "--ip-ea or --relaxed");
  only({run, scan, assess, fit, optimize, potentials}, !job.basis.empty() || job.uncontract,
       "a basis: the density's file has it");
  only({run, scan, assess, fit, optimize}, !job.checkpoint.empty() || job.field != Position{},
       "--field or --checkpoint");
  only({run, scan, assess, fit, optimize}, job.solvent.has_value(), "--solvent");
  only({optimize}, job.saddle, "--saddle");
  only({optimize, scan}, !job.freeze.empty(), "--freeze");
  only({run}, !job.hessian.empty(), "--hessian");
  only({invert}, !job.density.empty(), "a density");
  only({invert, potentials}, !job.inversion.ips.empty() || !job.ecp.empty(), "--ecp or --ip");
}

void check_job(const Job& job) {
  refuse_idle_members(job);
  const auto need = [&](bool given, const char* what) {
    if (!given) throw InputError("'{}' needs {}", detail::name_of(job.task), what);
  };
  if (job.task == Task::invert) {
    need(!job.density.empty(), "a Molden file");
  } else if (detail::works_on_sets(job)) {
    need(!job.sets.empty(), "a set; `oepdh list sets` shows the bundled ones");
  } else if (job.task != Task::diagnose) {
    need(!job.molecules.empty(), "a molecule");
  }
  if (job.task == Task::fit) {
    const auto is_weight = [](auto& item) {
      return item.second >= 0 && std::isfinite(item.second);
    };
    need(!job.fit.free.empty(), "--free NAME[,NAME...]; `oepdh check RECIPE` shows the names");
    need(job.fit.hold_out == 0 || job.fit.hold_out > 1, "a --hold-out of 2 or more");
    need(std::ranges::all_of(job.fit.weights, is_weight), "weights of 0 or more");
    need(job.fit.ridge >= 0 && std::isfinite(job.fit.ridge), "a --ridge of 0 or more");
    need(job.fit.cross_validate == 0 || job.fit.cross_validate > 1,
         "a --cross-validate of 2 or more");
    need(job.fit.subset >= 0, "a --subset of 1 or more");
  }
  if (job.density_driven && !job.extrapolate.empty())
    throw InputError("--density-driven works in one basis; leave out --extrapolate");
  need(job.gas.temperature > 0 && job.gas.pressure > 0, "a --temperature and a --pressure above 0");
  need(job.max_force.value_or(1) > 0, "a --max-force above 0");
  if (!std::ranges::all_of(job.field, [](double part) { return std::abs(part) <= 1; })) {
    throw InputError("--field: each part must be at most 1 in size, in atomic units");
  }
  if (job.solver.electrons && (job.charge || job.multiplicity))
    throw InputError(
        "--electrons stands in place of --charge and --multiplicity; give one or the other");
  validate(job.solver);
}

}  // namespace

Result execute(const Job& job, const Policies& policies) {
  check_job(job);
  const ThreadCountScope threads(job.threads);
  detail::Journal journal(job.listener);
  const auto outcome = std::make_shared<detail::JobOutcome>();
  outcome->record = detail::result_header(job);
  // In the order of Task.
  constexpr std::array tasks{detail::do_run,        detail::do_scan,      detail::do_inversion,
                             detail::do_assessment, detail::do_fit,       detail::do_run,
                             detail::do_diagnosis,  detail::do_potentials};
  tasks.at(static_cast<std::size_t>(job.task))(job, policies.erased(), journal, *outcome);
  return Result(outcome);
}

}  // namespace oepdh
