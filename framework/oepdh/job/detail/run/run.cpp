#include <fmt/format.h>

#include "oepdh/derivatives/polarizability.hpp"
#include "oepdh/derivatives/vibrations.hpp"
#include "oepdh/io/detail/wavefunction/same_atoms.hpp"
#include "oepdh/io/molden.hpp"
#include "oepdh/io/orbital_file.hpp"
#include "oepdh/job/detail/geometry/frequencies.hpp"
#include "oepdh/job/detail/geometry/optimize.hpp"
#include "oepdh/job/detail/geometry/stored_hessian.hpp"
#include "oepdh/job/detail/output/outputs.hpp"
#include "oepdh/job/detail/parallel/shared_solve.hpp"
#include "oepdh/job/detail/records/recipe_json.hpp"
#include "oepdh/job/detail/run/request_as_run.hpp"
#include "oepdh/job/detail/run/spectra.hpp"
#include "oepdh/job/detail/setup.hpp"
#include "oepdh/job/detail/system_maker.hpp"
#include "oepdh/solver/detail/channels.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

/// With the orbitals of a file, what the job leaves open is that file's.
void make_system(const Job& job, const SystemMaker& maker, Journal& journal, JobOutcome& outcome) {
  const Model& model = outcome.assembly.model;
  if (!model.given_orbitals) {
    outcome.system = maker.make(chosen_molecule(job, journal), correlates_orbitals(model));
    return;
  }
  MoldenDensity file = load_density(outcome.assembly.source.orbitals->orbital_file, job.basis);
  const auto* name = std::get_if<std::string>(&job.molecules.front());
  Molecule molecule = name && is_orbital_file(*name) ? load_density(*name, job.basis).molecule
                                                     : chosen_molecule(job, journal);
  if (molecule.charge == 0 && molecule.multiplicity == 0)
    std::tie(molecule.charge, molecule.multiplicity) =
        std::pair{file.molecule.charge, file.molecule.multiplicity};
  for (Atom& atom : molecule.atoms) atom.core_electrons = 0;
  if (!job.basis.empty() || job.uncontract) {
    outcome.system = maker.make(std::move(molecule), correlates_orbitals(model));
    return;
  }
  require_same_atoms(file.molecule, molecule, outcome.assembly.source.orbitals->orbital_file);
  molecule.atoms = file.molecule.atoms;
  outcome.system = maker.make(in_stated_state(std::move(molecule), job), std::move(file.basis));
  forget_default_basis(outcome.record);
}

/// The job's own listeners, and the journal after them.
SolveOptions reporting_to(Journal& journal, SolveOptions options) {
  options.on_iteration = [&journal, own = std::move(options.on_iteration)](
                             const Iteration& step, const Wavefunction& wavefunction) {
    if (own) own(step, wavefunction);
    journal.report(step);
  };
  options.on_message = [&journal, own = std::move(options.on_message)](const std::string& text) {
    if (own) own(text);
    journal.say(text);
  };
  return options;
}

/// Where an optimisation keeps its steps.
std::string geometry_state_path(const Job& job) {
  if (job.task != Task::optimize) return "";
  if (!job.checkpoint.empty()) return job.checkpoint;
  return state_path_beside({job.files.output, job.files.trajectory, job.files.json});
}

/// One molecule with one recipe. The constructor refuses all the bad input that it can.
class Run {
 public:
  Run(const Job& job, const ErasedPipeline& pipeline, const Ranks& ranks, Journal& journal,
      JobOutcome& outcome)
      : job_(job),
        pipeline_(pipeline),
        ranks_(ranks),
        journal_(journal),
        outcome_(outcome),
        result_(outcome.record),
        recipe_(outcome.assembly.source),
        model_(outcome.assembly.model),
        options_(reporting_to(journal, job.solver)),
        outputs_(job, journal, system(), &model_, two_spins(), recipe_),
        state_(geometry_state_path(job), job, outcome.assembly, system(), pipeline.catalogue) {
    check_properties(model_, job);
    if (job.excitations.count > 0) {
      if (two_spins() && job.excitations.singlets != job.excitations.triplets) {
        throw InputError(
            "--excited-spin needs a closed shell, without --unrestricted or --break-symmetry; "
            "leave it out for all excitations that keep each electron's spin");
      }
      excitation_kernel(model_);
    }
    if (!job.hessian.empty() && job.qcschema_request && job.qcschema_request->wants_hessian)
      throw InputError("the driver 'hessian' computes its own Hessian; leave out --hessian");
    if (!job.hessian.empty()) hessian_ = load_hessian(job, system(), outcome.assembly, journal);
    warn_of_recipe(outcome.assembly, journal);
    if (job.task == Task::optimize || job.frequencies)
      warn_of_moving_atoms(model_, pipeline, job, journal);
  }

  void execute() {
    try {
      converge();
    } catch (const ConvergenceError& error) {
      outcome_.solution.reset();
      outcome_.gradient.reset();
      journal_.add_failure(result_, with_recipe_advice(current_failure(), pipeline_, job_));
      result_.solution.iterations = error.iterations();
    }
    if (outcome_.solution) analyse(*outcome_.solution);
    result_.recipe = recipe_json(outcome_.assembly);
    result_.system.emplace(system_record(system(), options_.electrons));
    outputs_.finish(result_, [&] {
      if (!job_.files.qcschema.empty()) attempt("--qcschema", [&] { write_qcschema(); });
    });
    if (job_.checkpoint.empty() && result_.errors.empty()) state_.remove();
  }

 private:
  /// An optimisation replaces it.
  [[nodiscard]] const System& system() const { return *outcome_.system; }
  [[nodiscard]] bool two_spins() const { return channel_count(system(), options_) == 2; }

  void attempt(const std::string& what, const std::function<void()>& step) {
    journal_.attempt(result_, what, step);
  }

  void converge() {
    journal_.say(announce(recipe_.name, system(), options_.electrons));
    if (job_.task == Task::optimize) {
      if (const std::string path = geometry_state_path(job_); !path.empty())
        journal_.resumable_from(path);
      optimize_geometry(job_, journal_, state_, outcome_);
    } else {
      if (!job_.checkpoint.empty()) journal_.resumable_from(job_.checkpoint);
      solve_on_ranks(job_, ranks_, options_, outcome_);
    }
  }

  /// Gives the vibrations as sections of a Molden file.
  std::string add_nuclear_derivatives(const Solution& solution) {
    if (outcome_.gradient) {
      result_.gradient = outcome_.gradient->values;
      result_.gradient_kind.emplace(outcome_.gradient->why_numerical ? "numerical" : "analytic");
    }
    std::string modes;
    if (!hessian_ && !(job_.frequencies && outcome_.gradient)) return modes;
    attempt("--frequencies", [&] {
      modes = format_molden_modes(
          system().molecule(), hessian_ ? add_vibrations(job_, journal_, *hessian_, outcome_)
                                        : add_vibrations(job_, ranks_, journal_, state_, solution,
                                                         *outcome_.gradient, outcome_));
    });
    return modes;
  }

  std::optional<Density> relaxed(const Solution& solution) {
    // Without an OEP, the gradient makes do with a rougher response than a density needs.
    if (uses(model_, Treatment::local) && outcome_.gradient && outcome_.gradient->density)
      return outcome_.gradient->density;
    journal_.say("relaxed density");
    std::vector<std::string> warnings;
    std::optional<Density> density = requested_density(model_, system(), solution, warnings);
    journal_.warn(warnings);
    return density;
  }

  void analyse(const Solution& solution) {
    journal_.warn(solution.warnings);
    if (!outcome_.gradient && (job_.gradient || job_.frequencies)) {
      journal_.say("gradient");
      attempt("--gradient", [&] {
        outcome_.gradient = reported_gradient(model_, system(), solution, options_, journal_);
      });
    }
    Properties properties{solution};
    if (job_.ip_ea && !model_.has(Treatment::local)) {
      journal_.say("IP and EA by fractional charges");
      attempt("--ip-ea", [&] {
        properties.fractional = fractional_ip_ea(model_, system(), solution, options_);
      });
    }
    using Kind = Field::Kind;
    const FieldPlan& fields = outputs_.fields();
    const bool correlated =
        job_.fields.correlated_density || fields.wants({Kind::correlated_density});
    const bool wants_density = correlated || fields.wants({Kind::density, Kind::spin_density});
    const bool implies_relaxed =
        (wants_density || job_.populations) && !has_fraction(solution.wavefunction);
    if (uses(model_, Treatment::local)
            ? job_.relaxed
            : (job_.relaxed || implies_relaxed) && has_relaxed_density(model_)) {
      attempt("relaxed density", [&] { properties.relaxed = relaxed(solution); });
    }
    add_solution(result_, solution_record(model_, system(), properties), solution.wavefunction);
    std::vector<Excitation> states = add_spectra(job_, journal_, outcome_);
    if (job_.adiabatic_connection) add_adiabatic_connection(solution);
    if (job_.polarizability) add_polarizability(solution);
    const std::string modes = add_nuclear_derivatives(solution);

    const Density density = properties.relaxed.value_or(determinant_density(solution.wavefunction));
    if (job_.populations)
      attempt("--populations", [&] { result_.populations = populations(system(), density); });
    FieldSource& source = outcome_.fields.emplace(
        FieldSource{system(), solution.wavefunction, density.channels,
                    [&model = model_, &system = *outcome_.system, &solution](int channel,
                                                                             const Points& points) {
                      return potential_values(model, system, solution, channel, points);
                    }});
    source.states = std::move(states);
    if (correlated) {
      journal_.say("exchange-only run for the correlated density");
      attempt("correlated density", [&] {
        // An OEP's is the difference of two determinants.
        const Density own =
            uses(model_, Treatment::local) ? determinant_density(solution.wavefunction) : density;
        source.correlated_density =
            correlated_density(model_, system(), solution, own, options_).channels;
      });
    }
    outputs_.write_spatial(result_, source, modes);
  }

  void add_adiabatic_connection(const Solution& solution) {
    journal_.say("adiabatic connection");
    attempt("--adiabatic-connection", [&] {
      const AdiabaticConnection found = adiabatic_connection(model_, system(), solution);
      journal_.warn(found.warnings);
      result_.adiabatic_connection =
          AdiabaticRecord{found.coupling, found.integrand, found.integral, found.terms};
    });
  }

  void add_polarizability(const Solution& solution) {
    journal_.say("polarizability");
    attempt("--polarizability", [&] {
      const Polarizability found = polarizability(model_, system(), solution, options_);
      journal_.warn(found.warnings);
      result_.polarizability = found.tensor;
    });
  }

  void write_qcschema() {
    const AtomicInput request = request_as_run(pipeline_, job_, recipe_, system().molecule());
    const Matrix gradient = outcome_.gradient ? outcome_.gradient->values : Matrix();
    // A stored Hessian was projected with other masses, and is not this run's.
    const Matrix hessian = result_.vibrations && !hessian_ && gradient.size() > 0
                               ? cartesian_hessian(system().molecule(), result_.vibrations->hessian,
                                                   gradient, job_.field == Position{})
                               : Matrix();
    const std::vector<JobError>& errors = result_.errors;
    write_output(job_.files.qcschema,
                 errors.empty()
                     ? format_atomic_result(request, system().basis(), outcome_.solution.value(),
                                            gradient, hessian, result_text(result_))
                     : format_failed_operation(&request, qcschema_error_type(errors[0].kind),
                                               errors[0].message, result_text(result_)));
  }

  const Job& job_;
  const ErasedPipeline& pipeline_;
  const Ranks& ranks_;
  Journal& journal_;
  JobOutcome& outcome_;
  ResultRecord& result_;
  const Recipe& recipe_;
  const Model& model_;
  SolveOptions options_;
  Outputs outputs_;
  GeometryState state_;
  std::optional<StoredHessian> hessian_;
};

void help_first_rank(const Job& job, const Ranks& ranks, JobOutcome& outcome) {
  try {
    if (job.task == Task::run) solve_on_ranks(job, ranks, job.solver, outcome);
  } catch (const ConvergenceError&) {  // The first rank goes on to write what it has.
  }
  outcome.solution.reset();
  help_with_vibrations(job, ranks, outcome);
}

}  // namespace

void do_run(const Job& job, const ErasedPipeline& pipeline, Journal& journal, JobOutcome& outcome) {
  const Ranks ranks(all_ranks_have(job));
  std::optional<Run> run;
  ranks.together([&] {
    const SystemMaker maker = sharing_machine(ranks, job, journal);
    outcome.assembly = pipeline.assemble(chosen_recipe(pipeline, job));
    make_system(job, maker, journal, outcome);
    check_moving_atoms(job, outcome.assembly.model, *outcome.system);
    if (!ranks.is_root()) return;
    if (ranks.size() > 1) outcome.record.ranks = ranks.size();
    run.emplace(job, pipeline, ranks, journal, outcome);
  });
  if (!run) {
    help_first_rank(job, ranks, outcome);
    return journal.add_footer(outcome.record);
  }
  run->execute();
  static_cast<void>(ranks.broadcast(false));
}

}  // namespace oepdh::detail
