#include "oepdh/app/detail/reproduce/stored_job.hpp"

#include <algorithm>

#include "oepdh/app/detail/job_from_flags.hpp"
#include "oepdh/io/orbital_file.hpp"
#include "oepdh/job/detail/records/json.hpp"
#include "oepdh/job/detail/records/result_record.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/system/elements.hpp"

namespace oepdh::detail {
namespace {

using Texts = std::vector<std::string>;

/// A result may come from anyone, so no flag that writes a file or runs code is among these.
bool decides_numbers(const std::string& flag) {
  static const auto flags = split(
      "basis uncontract charge multiplicity electrons units unrestricted stability break-symmetry "
      "field accuracy plain density-fit max-iterations density-tolerance residual-tolerance "
      "damping level-shift ip-ea relaxed gradient frequencies excitations excited-spin "
      "tamm-dancoff adiabatic-connection ip ecp vary max-heavy-atoms free bound weight test "
      "hold-out rounds max-force max-steps polarizability counterpoise extrapolate ridge "
      "constraint "
      "cross-validate subset quasiparticles populations temperature pressure solvent saddle freeze "
      "hessian");
  return std::ranges::count(flags, flag) > 0;
}

/// A switch has one empty value.
Texts values_of(const Json& option) {
  if (option.is_array()) return option.get<Texts>();
  return {option.is_string() ? option.get<std::string>() : ""};
}

Texts given_values(const Json& result, const char* flag) {
  const Json& options = result.at("options");
  return options.contains(flag) ? values_of(options.at(flag)) : Texts{};
}

Job job_of_options(const Json& result) {
  Texts words{result.at("command").get<std::string>()};
  const char* key = result.contains("resolved_options") ? "resolved_options" : "options";
  for (const auto& option : result.at(key).items()) {
    if (!decides_numbers(option.key())) continue;
    for (const std::string& value : values_of(option.value()))
      words.push_back("--" + option.key() + (value.empty() ? "" : "=" + value));
  }
  words.emplace_back("--");
  std::ranges::copy(result.at("inputs").get<Texts>(), std::back_inserter(words));
  return job_from_flags(Arguments(words), std::nullopt);
}

Molecule molecule_of(const Json& result) {
  const Json& stored = result.at("molecule");
  Molecule molecule{{},
                    stored.at("charge").is_number_integer() ? stored.at("charge").get<int>() : 0,
                    stored.at("multiplicity").get<int>(),
                    stored.at("title").get<std::string>()};
  for (const Json& atom : stored.at("atoms")) {
    const std::string symbol = atom.at("symbol");
    const std::optional<int> element = find_element(symbol);
    if (!element) throw InputError("its molecule has the unknown element " + in_quotes(symbol));
    molecule.atoms.push_back(
        {*element, atom.at("position").get<Position>(), atom.at("ghost").get<bool>()});
    const Json::json_pointer masses("/vibrations/masses");
    if (result.contains(masses))
      molecule.atoms.back().mass = result.at(masses).at(molecule.atoms.size() - 1).get<double>();
  }
  return molecule;
}

/// They stay as they were named where the stored frames do not say all.
void take_frames(const Json& result, Job& job) {
  std::size_t per_molecule = result.at("recipes").size();
  for (const Axis& axis : job.vary) per_molecule *= axis.values.size();
  if (result.contains("geometry_variables") || per_molecule == 0) return;
  std::vector<MoleculeSource> frames;
  for (std::size_t point = 0; point < result.at("points").size(); point += per_molecule) {
    const std::string label = result.at("points").at(point).at("molecule");
    if (!result.at("molecules").contains(label)) return;
    frames.emplace_back(
        parse_geometry(result.at("molecules").at(label).get<std::string>(), label).front());
  }
  job.molecules = std::move(frames);
}

void take_recipes(const Json& tomls, Job& job) {
  for (const auto& item : tomls.items())
    job.recipes.emplace_back(parse_recipe(item.value().get<std::string>(), item.key()));
}

void take_named_recipes(const Json& result, const Texts& names, Job& job) {
  job.recipes.assign(names.begin(), names.end());
  job.set = given_values(result, "set");
}

void take_inputs(const Json& result, Job& job) {
  const auto* named = job.molecules.empty() ? nullptr : std::get_if<std::string>(&job.molecules[0]);
  const bool names_density = job.task == Task::potentials && named && is_orbital_file(*named);
  if (result.contains("molecule") && job.task != Task::invert && !names_density) {
    job.molecules = {molecule_of(result)};
    job.charge = job.multiplicity = std::nullopt;
  }
  if (result.contains("recipe")) take_recipes({{"recipe", result.at("recipe").at("toml")}}, job);
  if (job.task == Task::scan) take_frames(result, job);
  if (job.task == Task::scan || job.task == Task::assess) take_recipes(result.at("recipes"), job);
  if (result.contains("density_recipe"))
    job.density_driven =
        parse_recipe(result.at("density_recipe").get<std::string>(), "density_recipe");
  if (job.task == Task::fit && result.at("fit").contains("start_recipe")) {
    take_recipes({{"start_recipe", result.at("fit").at("start_recipe")}}, job);
  } else if (job.task == Task::fit) {
    take_named_recipes(result, given_values(result, "recipe"), job);
  } else if (job.task == Task::potentials) {
    take_recipes(result.at("potentials").at("recipes"), job);
    job.fields.points = Points(read_json<Matrix>(result.at("potentials").at("points")));
  } else if (job.task == Task::diagnose) {
    Texts names;  // Only a name has an OEP form.
    for (const auto& item : result.at("diagnosis").at("recipes").items())
      names.push_back(item.key().substr(0, item.key().find(" (changed)")));
    take_named_recipes(result, names, job);
  }
}

}  // namespace

Job job_of_result(const Json& result) {
  try {
    Job job = job_of_options(result);
    take_inputs(result, job);
    job.given_options.reset();
    job.recompute = job.task == Task::assess || job.task == Task::fit;
    // A field of the density has implied it.
    job.relaxed = job.relaxed || result.value("density_kind", "") == "relaxed";
    return job;
  } catch (const Json::exception& error) {
    throw InputError("the result is damaged or incomplete: {}", error.what());
  }
}

}  // namespace oepdh::detail
