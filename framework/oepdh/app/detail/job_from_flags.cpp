#include "oepdh/app/detail/job_from_flags.hpp"

#include "oepdh/app/detail/flag_values.hpp"
#include "oepdh/app/detail/flags.hpp"
#include "oepdh/app/detail/request_keywords.hpp"
#include "oepdh/job/detail/records/json.hpp"
#include "oepdh/job/detail/records/result_record.hpp"
#include "oepdh/job/detail/setup.hpp"
#include "oepdh/support/detail/strings.hpp"

namespace oepdh::detail {
namespace {

/// Hartree–Fock's density has no delocalisation error.
constexpr const char* default_other_density = "hf";

std::vector<GivenOption> given_options(const Arguments& arguments) {
  std::vector<GivenOption> given;
  for (const Flag& flag : all_flags()) {
    const std::string name(flag.name);
    if (!flag.belongs_to(arguments.command()) || !arguments.has(name)) continue;
    GivenOption& option = given.emplace_back(GivenOption{name, true});
    if (!flag.value.empty()) option.value = arguments.text(name);
    if (flag.value.ends_with("...")) option.value = arguments.texts(name);
  }
  return given;
}

SolveOptions solver_flags(const Arguments& arguments) {
  return {.unrestricted = arguments.has("unrestricted"),
          .stability = read_json<StabilityMode>(arguments.choice("stability", "follow")),
          .break_symmetry = arguments.has("break-symmetry"),
          .density_tolerance = arguments.number("density-tolerance"),
          .residual_tolerance = arguments.number("residual-tolerance"),
          .damping = arguments.number("damping").value_or(0),
          .level_shift = arguments.number("level-shift").value_or(0),
          .electrons = electrons_argument(arguments)};
}

ExcitationRequest excitation_flags(const Arguments& arguments) {
  const bool of_sets = arguments.command() == "assess" || arguments.command() == "fit";
  for (const char* flag : {"excited-spin", "tamm-dancoff"}) {
    arguments.needs(flag, of_sets || arguments.has("excitations"), "--excitations N");
  }
  const std::string spin = arguments.choice("excited-spin", "both");
  return {arguments.integer("excitations", 1, 1000).value_or(0), spin != "triplet",
          spin != "singlet", arguments.has("tamm-dancoff")};
}

}  // namespace

std::optional<AtomicInput> named_request(const Arguments& arguments) {
  if (arguments.command() != "run") return std::nullopt;
  return load_atomic_input(arguments.operand("one molecule ('scan' takes several)"));
}

Job job_from_flags(Arguments arguments, const std::optional<AtomicInput>& request,
                   const std::vector<RecipeSource>& recipes) {
  if (request) {
    const RecipeSource* given = recipes.empty() ? nullptr : &recipes.front();
    if (const auto* name = std::get_if<std::string>(given)) arguments.add_default("recipe", *name);
    arguments = with_request(std::move(arguments), *request, std::get_if<Recipe>(given));
  }
  Job job{.task = read_json<Task>(arguments.command()),
          .set = arguments.texts("set"),
          .max_heavy_atoms = arguments.integer("max-heavy-atoms", 0, 10'000),
          .fit = fit_argument(arguments),
          .basis = arguments.text("basis"),
          .uncontract = arguments.has("uncontract"),
          .ecp = arguments.text("ecp"),
          .charge = arguments.integer("charge", -10'000, 10'000),
          .multiplicity = arguments.integer("multiplicity", 1, 10'000),
          .field = field_argument(arguments),
          .accuracy = read_json<Accuracy>(arguments.choice("accuracy", "default")),
          .memory = memory_argument(arguments),
          .threads = arguments.integer("threads", 1, 4096).value_or(0),
          .solver = solver_flags(arguments),
          .inversion = {.ips = ip_argument(arguments)},
          .checkpoint = arguments.text("checkpoint"),
          .recompute = arguments.has("recompute"),
          .ip_ea = arguments.has("ip-ea"),
          .relaxed = arguments.has("relaxed"),
          .gradient = arguments.has("gradient"),
          .frequencies = arguments.has("frequencies") && !arguments.has("hessian"),
          .excitations = excitation_flags(arguments),
          .fields = fields_argument(arguments),
          .files = {arguments.text("json"), arguments.text("csv"), arguments.text("fields"),
                    arguments.text("molden"), arguments.text("qcschema"), arguments.text("plot"),
                    arguments.text("statistics"), arguments.text("output"),
                    arguments.text("trajectory"), arguments.text("latex"),
                    arguments.text("transition-orbitals")},
          .given_options = given_options(arguments),
          .qcschema_request = request,
          .adiabatic_connection = arguments.has("adiabatic-connection"),
          .reference_curve = arguments.text("reference"),
          .worst = arguments.integer("worst", 1, 100'000).value_or(0),
          .polarizability = arguments.has("polarizability"),
          .extrapolate = arguments.text("extrapolate"),
          .quasiparticles = arguments.integer("quasiparticles", 1, 1000).value_or(0)};
  if (arguments.has("counterpoise")) {
    const std::string list = arguments.text("counterpoise");
    const auto names = split(list, ", ");
    job.counterpoise.emplace(names.begin(), names.end());
  }
  if (job.task == Task::invert) {
    job.density = arguments.operand("one Molden file");
  } else if (job.task == Task::diagnose) {
    job.recipes.assign(arguments.operands().begin(), arguments.operands().end());
  } else if (works_on_sets(job)) {
    job.sets.assign(arguments.operands().begin(), arguments.operands().end());
  } else {
    job.molecules.assign(arguments.operands().begin(), arguments.operands().end());
  }
  for (const std::string& name : arguments.texts("recipe")) job.recipes.emplace_back(name);
  // The command line's recipe comes after a request's.
  if (request && !job.recipes.empty()) job.recipes = {job.recipes.back()};
  if (!recipes.empty()) job.recipes = recipes;
  for (const std::string& text : arguments.texts("vary")) job.vary.push_back(parse_axis(text));
  if (arguments.has("density-fit")) job.density_fit = arguments.text("density-fit");
  if (arguments.has("density-driven")) {
    const std::string name = arguments.text("density-driven");
    job.density_driven = name.empty() ? default_other_density : name;
  }
  if (arguments.choice("units", "") == "bohr") job.units = LengthUnit::bohr;
  add_frozen_coordinates(arguments, job);
  job.saddle = arguments.has("saddle");
  job.hessian = arguments.text("hessian");
  for (const char* flag : {"max-steps", "max-force", "output"})
    arguments.needs(flag, job.task != Task::scan || !job.freeze.empty(), "--freeze");
  job.populations = arguments.has("populations");
  for (const char* flag : {"temperature", "pressure"})
    arguments.needs(flag, (job.frequencies || !job.hessian.empty()) && job.field == Position{},
                    "--frequencies or --hessian, without --field");
  job.gas = {arguments.number("temperature").value_or(job.gas.temperature),
             arguments.number("pressure").value_or(job.gas.pressure)};
  if (arguments.has("solvent")) job.solvent = find_solvent(arguments.text("solvent"));
  job.plain = arguments.has("plain");
  if (const auto limit = arguments.integer("max-iterations", 1, 100'000)) {
    job.solver.max_iterations = job.inversion.max_iterations = *limit;
  }
  job.max_steps = arguments.integer("max-steps", 1, 100'000).value_or(job.max_steps);
  job.max_force = arguments.number("max-force");
  return job;
}

}  // namespace oepdh::detail
