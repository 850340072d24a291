#include <fmt/format.h>

#include "oepdh/app/detail/commands.hpp"
#include "oepdh/app/detail/console.hpp"
#include "oepdh/app/detail/outputs.hpp"
#include "oepdh/app/detail/request_keywords.hpp"
#include "oepdh/app/detail/setup.hpp"
#include "oepdh/io/checkpoint.hpp"
#include "oepdh/solver/detail/channels.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

/// One molecule with one recipe. The constructor refuses all the bad input that it can.
class Run {
 public:
  Run(const Application& application, const Arguments& arguments,
      const std::optional<AtomicInput>& request)
      : arguments_(arguments),
        assembly_(
            application.assemble(chosen_recipe(application, arguments, arguments.text("recipe")))),
        system_request_(arguments),
        system_(system_request_.make(
            request ? request->molecule
                    : load_molecule(arguments.operands().front(), system_request_.unit()))),
        options_(solve_options(arguments)),
        outputs_(arguments, *system_, &model(), two_spins(), input_files()),
        request_(request.value_or(
            AtomicInput{system_->molecule(), assembly_.source.name, system_->basis().name})),
        result_(result_header(arguments)) {
    check_excitations();
    if (arguments.has("relaxed")) check_relaxed(model());
    warn_of_idle_settings(assembly_, model().has(Treatment::local));
    request_.molecule = system_->molecule();
    options_.on_iteration = [](const Iteration& step, const Wavefunction&) {
      print_iteration(step);
    };
    options_.on_message = print_progress;
  }

  int execute() {
    std::optional<Properties> properties;
    try {
      properties = {converge()};
    } catch (const ConvergenceError& error) {
      add_failure(result_, current_failure());
      result_["iterations"] = error.iterations();
    }
    if (properties) analyse(*properties);
    result_["recipe"] = recipe_json(assembly_);
    add_system(result_, *system_);
    if (arguments_.has("qcschema"))
      attempt(result_, "--qcschema", [&] { write_qcschema(properties); });
    outputs_.finish(result_);
    return status_of(result_);
  }

 private:
  [[nodiscard]] const Model& model() const { return assembly_.model; }

  [[nodiscard]] bool two_spins() const { return channel_count(*system_, options_) == 2; }

  [[nodiscard]] std::vector<std::string> input_files() const {
    std::vector<std::string> files = recipe_inputs(assembly_.source);
    for (const std::string& file : system_request_.inputs()) files.push_back(file);
    return files;
  }

  void check_excitations() {
    for (const char* flag : {"excited-spin", "tamm-dancoff"}) {
      arguments_.needs(flag, arguments_.has("excitations"), "--excitations N");
    }
    arguments_.needs("excitations", !two_spins(),
                     "a closed shell, without --unrestricted or --break-symmetry");
    excitation_count_ = arguments_.integer("excitations", 1, 1000).value_or(0);
    excited_spin_ = arguments_.choice("excited-spin", "both");
    if (excitation_count_ > 0) excitation_kernel(model());
  }

  Solution converge() {
    print_progress(announce(assembly_.source.name, *system_));
    const std::string checkpoint = arguments_.text("checkpoint");
    if (checkpoint.empty()) return solve(model(), *system_, options_);
    say_when_interrupted(fmt::format("the same command resumes from '{}'", checkpoint));
    return solve_with_checkpoint(model(), *system_, options_, checkpoint, assembly_.source.name);
  }

  void analyse(Properties& properties) {
    const Solution& solution = properties.solution;
    for (const std::string& warning : solution.warnings) warn(warning);
    if (arguments_.has("ip-ea") && !model().has(Treatment::local)) {
      print_progress("IP and EA by fractional charges");
      attempt(result_, "--ip-ea", [&] {
        properties.fractional = fractional_ip_ea(model(), *system_, solution, options_);
      });
    }
    const FieldRequest& fields = outputs_.fields();
    const bool shows_density = fields.wants(Field::Kind::density) ||
                               fields.wants(Field::Kind::spin_density) ||
                               fields.wants(Field::Kind::correlated_density);
    if ((arguments_.has("relaxed") || shows_density) && has_relaxed_density(model())) {
      print_progress("relaxed density");
      attempt(result_, "relaxed density",
              [&] { properties.relaxed = relaxed_density(model(), *system_, solution); });
    }
    add_properties(result_, model(), *system_, properties);
    add_orbitals(result_, solution.wavefunction);
    add_excitations(solution);
    outputs_.write_spatial(result_, field_source(properties));
  }

  void add_excitations(const Solution& solution) {
    result_["excitations"] = nullptr;
    if (excitation_count_ == 0) return;
    const bool tamm_dancoff = arguments_.has("tamm-dancoff");
    ResultJson states = ResultJson::array();
    for (const ExcitedSpin spin : {ExcitedSpin::singlet, ExcitedSpin::triplet}) {
      const std::string name = spin == ExcitedSpin::singlet ? "singlet" : "triplet";
      if (excited_spin_ != "both" && excited_spin_ != name) continue;
      print_progress(name + " excitations");
      attempt(result_, name + " excitations", [&] {
        const std::vector<Excitation> found =
            excitations(model(), *system_, solution, {excitation_count_, spin, tamm_dancoff});
        for (const Excitation& state : found) states.push_back(excitation_json(state, name));
        if (std::ssize(found) < excitation_count_) {
          warn(fmt::format("the basis has only {} excitations of each spin", found.size()));
        }
      });
    }
    result_["excitations"] = {{"kernel", excitation_kernel(model()).name},
                              {"approximation", tamm_dancoff ? "tamm-dancoff" : "full"},
                              {"states", states}};
  }

  FieldSource field_source(const Properties& properties) {
    const Solution& solution = properties.solution;
    const Density density = properties.relaxed.value_or(determinant_density(solution.wavefunction));
    FieldSource source{*system_, solution.wavefunction, density.channels,
                       [this, &solution](int channel, const Points& points) {
                         return potential_values(model(), *system_, solution, channel, points);
                       }};
    if (outputs_.fields().wants(Field::Kind::correlated_density)) {
      print_progress("exchange-only run for the correlated density");
      attempt(result_, "correlated density", [&] {
        source.correlated_density =
            correlated_density(model(), *system_, solution, density, options_).channels;
      });
    }
    return source;
  }

  void write_qcschema(const std::optional<Properties>& properties) {
    add_footer(result_);
    write_result(arguments_.text("qcschema"),
                 properties
                     ? format_atomic_result(request_, system_->basis(), properties->solution,
                                            json_text(result_))
                     : format_failed_operation(request_, "convergence_error",
                                               result_["errors"][0]["message"].get<std::string>()));
  }

  const Arguments& arguments_;
  Assembly assembly_;
  SystemRequest system_request_;
  std::unique_ptr<System> system_;
  SolveOptions options_;
  Outputs outputs_;
  AtomicInput request_;
  ResultJson result_;
  int excitation_count_ = 0;
  std::string excited_spin_;
};

}  // namespace

int run_command(const Application& application, const Arguments& arguments) {
  const std::optional<AtomicInput> request =
      load_atomic_input(arguments.operand("one molecule ('scan' takes several)"));
  const Arguments complete = request ? with_request(arguments, *request) : arguments;
  try {
    return Run(application, complete, request).execute();
  } catch (const InputError& error) {
    // A file stays untouched, for it may be what the error is about.
    if (request && arguments.text("qcschema") == "-") {
      print_result(format_failed_operation(*request, "input_error", error.what()));
    }
    throw;
  }
}

}  // namespace oepdh::detail
