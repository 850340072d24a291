#include <fmt/format.h>

#include "oepdh/io/checkpoint.hpp"
#include "oepdh/job/detail/outcome.hpp"
#include "oepdh/job/detail/outputs.hpp"
#include "oepdh/job/detail/setup.hpp"
#include "oepdh/job/detail/system_maker.hpp"
#include "oepdh/solver/detail/channels.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

Molecule chosen_molecule(const Job& job) {
  if (const auto* molecule = std::get_if<Molecule>(&job.molecules.front())) return *molecule;
  return load_molecule(std::get<std::string>(job.molecules.front()), job.units);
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

/// One molecule with one recipe. The constructor refuses all the bad input that it can.
class Run {
 public:
  Run(const Job& job, Journal& journal, JobOutcome& outcome)
      : job_(job),
        journal_(journal),
        outcome_(outcome),
        result_(outcome.json),
        recipe_(outcome.assembly.source),
        model_(outcome.assembly.model),
        system_(*outcome.system),
        options_(reporting_to(journal, job.solver)),
        outputs_(job, journal, system_, &model_, two_spins(), recipe_) {
    if (job.excitations.count > 0) {
      if (two_spins() && job.excitations.singlets != job.excitations.triplets) {
        throw InputError(
            "--excited-spin needs a closed shell, without --unrestricted or --break-symmetry; "
            "leave it out for all excitations that keep each electron's spin");
      }
      excitation_kernel(model_);
    }
    check_properties(model_, job);
    warn_of_idle_settings(outcome.assembly, journal);
  }

  void execute(const ErasedPipeline& pipeline) {
    try {
      outcome_.solution = converge();
    } catch (const ConvergenceError& error) {
      journal_.add_failure(result_, with_recipe_advice(current_failure(), pipeline, job_));
      result_["iterations"] = error.iterations();
    }
    if (outcome_.solution) analyse(*outcome_.solution);
    result_["recipe"] = recipe_json(outcome_.assembly);
    add_system(result_, system_);
    if (!job_.files.qcschema.empty()) attempt("--qcschema", [&] { write_qcschema(); });
    outputs_.finish(result_);
  }

 private:
  [[nodiscard]] bool two_spins() const { return channel_count(system_, options_) == 2; }

  void attempt(const std::string& what, const std::function<void()>& step) {
    journal_.attempt(result_, what, step);
  }

  Solution converge() {
    journal_.say(announce(recipe_.name, system_));
    if (job_.checkpoint.empty()) return solve(model_, system_, options_);
    journal_.resumable_from(job_.checkpoint);
    return solve_with_checkpoint(model_, system_, options_, job_.checkpoint, recipe_.name);
  }

  void analyse(const Solution& solution) {
    for (const std::string& warning : solution.warnings) journal_.warn(warning);
    Properties properties{solution};
    if (job_.ip_ea && !model_.has(Treatment::local)) {
      journal_.say("IP and EA by fractional charges");
      attempt("--ip-ea", [&] {
        properties.fractional = fractional_ip_ea(model_, system_, solution, options_);
      });
    }
    using Kind = Field::Kind;
    const FieldPlan& fields = outputs_.fields();
    const bool correlated =
        job_.fields.correlated_density || fields.wants({Kind::correlated_density});
    if ((job_.relaxed || correlated || fields.wants({Kind::density, Kind::spin_density})) &&
        has_relaxed_density(model_)) {
      journal_.say("relaxed density");
      attempt("relaxed density",
              [&] { properties.relaxed = relaxed_density(model_, system_, solution); });
    }
    add_properties(result_, model_, system_, properties);
    add_orbitals(result_, solution.wavefunction);
    add_excitations(solution);

    const Density density = properties.relaxed.value_or(determinant_density(solution.wavefunction));
    FieldSource& source = outcome_.fields.emplace(FieldSource{
        system_, solution.wavefunction, density.channels,
        [&model = model_, &system = system_, &solution](int channel, const Points& points) {
          return potential_values(model, system, solution, channel, points);
        }});
    if (correlated) {
      journal_.say("exchange-only run for the correlated density");
      attempt("correlated density", [&] {
        source.correlated_density =
            correlated_density(model_, system_, solution, density, options_).channels;
      });
    }
    outputs_.write_spatial(result_, source);
  }

  void add_excitations(const Solution& solution) {
    result_["excitations"] = nullptr;
    const ExcitationRequest& wanted = job_.excitations;
    if (wanted.count <= 0) return;
    ResultJson states = ResultJson::array();
    std::vector<std::pair<ExcitedSpin, std::string>> kinds;
    if (two_spins()) kinds.emplace_back(ExcitedSpin::unrestricted, "unrestricted");
    if (!two_spins() && wanted.singlets) kinds.emplace_back(ExcitedSpin::singlet, "singlet");
    if (!two_spins() && wanted.triplets) kinds.emplace_back(ExcitedSpin::triplet, "triplet");
    for (const auto& kind : kinds) {
      const ExcitedSpin spin = kind.first;
      const std::string& name = kind.second;
      journal_.say(name + " excitations");
      attempt(name + " excitations", [&] {
        const std::vector<Excitation> found =
            excitations(model_, system_, solution, {wanted.count, spin, wanted.tamm_dancoff});
        for (const Excitation& state : found) states.push_back(excitation_json(state, name));
        if (std::ssize(found) < wanted.count) {
          journal_.warn(fmt::format("the basis has only {} {} excitations", found.size(), name));
        }
      });
    }
    result_["excitations"] = {{"kernel", excitation_kernel(model_).name},
                              {"approximation", wanted.tamm_dancoff ? "tamm-dancoff" : "full"},
                              {"states", states}};
  }

  void write_qcschema() {
    AtomicInput request =
        job_.qcschema_request.value_or(AtomicInput{{}, recipe_.name, system_.basis().name});
    request.molecule = system_.molecule();
    journal_.add_footer(result_);
    write_output(
        job_.files.qcschema,
        outcome_.solution
            ? format_atomic_result(request, system_.basis(), *outcome_.solution, json_text(result_))
            : format_failed_operation(request, "convergence_error",
                                      result_["errors"][0]["message"].get<std::string>()));
  }

  const Job& job_;
  Journal& journal_;
  JobOutcome& outcome_;
  ResultJson& result_;
  const Recipe& recipe_;
  const Model& model_;
  const System& system_;
  SolveOptions options_;
  Outputs outputs_;
};

}  // namespace

void do_run(const Job& job, const ErasedPipeline& pipeline, Journal& journal, JobOutcome& outcome) {
  outcome.assembly = pipeline.assemble(chosen_recipe(pipeline, job));
  outcome.system = SystemMaker(job, journal)
                       .make(chosen_molecule(job), correlates_orbitals(outcome.assembly.model));
  Run(job, journal, outcome).execute(pipeline);
}

}  // namespace oepdh::detail
