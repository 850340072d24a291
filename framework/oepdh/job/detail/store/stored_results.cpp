#include "oepdh/job/detail/store/stored_results.hpp"

#include <algorithm>
#include "oepdh/job/detail/records/result_record.hpp"
#include "oepdh/support/detail/text_file.hpp"

#include "oepdh/job/detail/system_maker.hpp"
#include "oepdh/oep/detail/fragments.hpp"
#include "oepdh/support/detail/code_digest.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/version.hpp"

namespace oepdh::detail {
namespace {

bool has_core_potentials(const Job& job, const Molecule& molecule) {
  try {
    return !orbital_basis(job, molecule).core_potentials.empty();
  } catch (const InputError&) {
    return true;  // Solving it will say what the basis lacks.
  }
}

/// What the releases that did not name their sources could get wrong.
bool was_mended(bool converged, const Assembly& assembly, const Job& job,
                const Molecule& molecule) {
  const auto read_another_mean_field = [](const ModelTerm& term) {
    return term.treatment == Treatment::after_scf && term.reads_mean_field && !term.semilocal &&
           !term.is_fock_exchange;
  };
  const Model& model = assembly.model;
  const bool lone_electron_is_shared = model.has(Treatment::local) &&
                                       molecule.spin_counts()[1] <= 1 &&
                                       std::ranges::max(distant_groups(molecule)) > 0;
  return !converged || job.solver.break_symmetry || lone_electron_is_shared ||
         (model.on_own_orbitals && std::ranges::any_of(model.terms, read_another_mean_field)) ||
         has_core_potentials(job, molecule);
}

}  // namespace

CodeVersion running_code() { return {std::string(version()), std::string(source_digest())}; }

WrittenBy written_by(const CodeVersion& code) {
  if (!code.sources) return WrittenBy::other_release;
  if (*code.sources == source_digest()) return WrittenBy::this_code;
  return code.version == version() ? WrittenBy::edited_code : WrittenBy::other_release;
}

bool still_holds(const CodeVersion& code, bool converged, const Assembly& assembly, const Job& job,
                 const Molecule& molecule) {
  if (code.sources) return written_by(code) != WrittenBy::edited_code;
  return !was_mended(converged, assembly, job, molecule);
}

Json read_result(const std::string& path) {
  Json result = Json::parse(read_text(path), nullptr, false);
  if (const Json::json_pointer inside("/extras/oepdh");
      result.is_object() && result.contains(inside))
    result = Json(result.at(inside));
  if (!result.is_object() || !result.value("schema_version", Json()).is_number_integer() ||
      !result.contains("command"))
    throw InputError("{} is no result of oepdh: write one with --json", source_name(path));
  if (result.at("schema_version") > result_schema_version) {
    throw InputError("{} has schema_version {}, and this release reads up to {}: use a newer oepdh",
                     path, result.at("schema_version").dump(), result_schema_version);
  }
  return result;
}

}  // namespace oepdh::detail
