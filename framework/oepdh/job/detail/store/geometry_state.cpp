#include "oepdh/job/detail/store/geometry_state.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <fstream>

#include "oepdh/job/detail/geometry/frozen.hpp"
#include "oepdh/job/detail/records/json.hpp"
#include "oepdh/job/detail/records/recipe_json.hpp"
#include "oepdh/job/detail/store/digests.hpp"
#include "oepdh/support/detail/data_folders.hpp"
#include "oepdh/support/detail/output_file.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

struct StoredGeometry {
  BOOST_HANA_DEFINE_STRUCT(StoredGeometry, (int, oepdh_optimization), (Json, inputs),
                           (Inline<GeometrySteps>, steps), (Inline<CodeVersion>, code));
};

/// A newer version may have other keys, so this one is looked at before the record is read.
constexpr const char* geometry_marker = "oepdh_optimization";

void check_sizes(const GeometrySteps& steps, const System& system) {
  const auto check_atoms = [&](Index size) {
    if (size != 3 * std::ssize(system.molecule().atoms))
      throw InputError("it has another number of atoms");
  };
  for (const VisitedGeometry& step : steps.path) {
    check_atoms(step.geometry.size());
    check_atoms(step.gradient.size());
    if (std::isnan(step.energy)) throw InputError("a step lacks its energy");
  }
  if (steps.probes) {
    if (steps.probes->centre >= steps.path.size()) throw InputError("its Hessian lacks its step");
    for (const VisitedGeometry& point : steps.probes->points) {
      check_atoms(point.geometry.size());
      check_atoms(point.gradient.size());
    }
  }
  for (const auto& item : steps.displaced) check_atoms(item.second.size());
  if (!steps.displaced.empty() && steps.directions.rows() != steps.path.at(0).geometry.size())
    throw InputError("its displacements lack atoms");
  for (const Orbitals& own : steps.orbitals) {
    if (own.energies.size() != own.size() || own.occupations.size() != own.size())
      throw InputError("its orbitals lack levels");
    if (own.coefficients.rows() != system.basis().size()) throw InputError("its basis differs");
  }
}

/// These steer the way to a solution, and are changed to get past a step that failed.
Job without_convergence_aids(Job job) {
  const SolveOptions usual;
  job.solver.max_iterations = usual.max_iterations;
  job.solver.damping = usual.damping;
  job.solver.level_shift = usual.level_shift;
  return job;
}

}  // namespace

GeometryState::GeometryState(std::string file, const Job& job, const Assembly& assembly,
                             const System& system, const std::vector<PolicyInfo>& catalogue)
    : file_(std::move(file)) {
  if (file_.empty()) return;
  inputs_ = {{"molecule", molecule_digest(system.molecule())},
             {"method", method_digest(assembly, without_convergence_aids(job), catalogue)},
             {"dispersion", recipe_json(assembly).value("dispersion", Json())}};
  if (job.saddle) inputs_["saddle"] = true;
  for (const FrozenCoordinate& one : job.freeze) inputs_["freeze"].push_back(frozen_text(one));
  if (!job.freeze.empty() && job.units == LengthUnit::bohr) inputs_["units"] = "bohr";
  if (!is_file(file_) || std::filesystem::is_empty(file_)) return;
  const auto refuse = [&](const std::string& fault) {
    throw InputError("{} {}; delete it, or name another file with --checkpoint", in_quotes(file_),
                     fault);
  };
  const Json json = Json::parse(std::ifstream(file_), nullptr, false);
  if (!json.contains(geometry_marker)) refuse("is not the state of an optimisation");
  if (json.at(geometry_marker) > geometry_state_version) refuse("is from a newer oepdh");
  Json as_released = inputs_;  // Which counted the aids too.
  as_released["method"] = method_digest(assembly, job, catalogue);
  if (const Json inputs = json.value("inputs", Json()); inputs != inputs_ && inputs != as_released)
    refuse(fmt::format(
        "is the state of another start geometry, recipe, basis or setting, or of a term whose code "
        "may have changed{}",
        json.contains("sources") ? ""
                                 : " (this older state also needs the --max-iterations, --damping "
                                   "and --level-shift that made it)"));
  StoredGeometry stored{};
  try {
    stored = read_json<StoredGeometry>(json);
    check_sizes(stored.steps, system);
  } catch (const std::exception& error) {
    refuse(fmt::format("is damaged: {}", error.what()));
  }
  if (!still_holds(stored.code, true, assembly, job, system.molecule()))
    refuse("was made before a change of oepdh's code that can move its energies");
  GeometrySteps::operator=(std::move(stored.steps));
  if (written_by(stored.code) == WrittenBy::this_code) return;
  displaced.clear();  // Differences of gradients must all be of one precision.
  warnings.push_back(fmt::format(
      "the first steps in {} are from another release of oepdh, and miss any change that you have "
      "made to its code; delete the file to start again",
      in_quotes(file_)));
}

void GeometryState::save(Journal& journal) const {
  if (file_.empty()) return;
  try {
    replace_file(file_,
                 encode(StoredGeometry{geometry_state_version, inputs_, *this, running_code()}));
  } catch (const std::runtime_error& error) {
    journal.warn("cannot save the steps in {}: {}", in_quotes(file_), error.what());
  }
}

void GeometryState::remove() const {
  std::error_code ignored;
  std::filesystem::remove(file_, ignored);
}

}  // namespace oepdh::detail
