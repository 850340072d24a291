#include "oepdh/job/detail/geometry/stored_hessian.hpp"

#include "oepdh/job/detail/records/json.hpp"
#include "oepdh/job/detail/records/recipe_json.hpp"
#include "oepdh/job/detail/store/stored_results.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

void require_same_molecule(const SystemRecord& stored, const SystemRecord& own) {
  constexpr double tolerance = 1e-3;  // In bohr: a file's rounding.
  const auto is_same = [&](const AtomRecord& a, const AtomRecord& b) {
    return a.symbol == b.symbol && distance(a.position, b.position) < tolerance;
  };
  if (!std::ranges::equal(stored.molecule.atoms, own.molecule.atoms, is_same)) {
    throw InputError(
        "it is of another geometry; take the one that --output wrote with it, in the "
        "same order and orientation");
  }
  if (stored.molecule.electrons != own.molecule.electrons ||
      stored.molecule.multiplicity != own.molecule.multiplicity)
    throw InputError("it is of another charge, multiplicity or core potential");
  if (stored.settings.field != own.settings.field) throw InputError("it is of another --field");
}

/// `recipe` is as a result has it.
Json method_of(const Json& recipe, const SystemRecord& system) {
  const auto& solvent = system.settings.solvent;
  return {recipe.at("toml"), as_json(system.basis.shells), solvent ? solvent->permittivity : 1};
}

}  // namespace

StoredHessian load_hessian(const Job& job, const System& system, const Assembly& assembly,
                           Journal& journal) {
  const Json result = read_result(job.hessian);
  try {
    if (!result.contains("vibrations")) throw InputError("it has none; make it with --frequencies");
    if (!result.contains("gradient"))
      throw InputError("its Hessian is from another result; name that one");
    const auto stored = read_json<SystemRecord>(result);
    const SystemRecord own = system_record(system, std::nullopt);
    require_same_molecule(stored, own);
    auto vibrations = read_json<VibrationsRecord>(result.at("vibrations"));
    const auto gradient = read_json<Matrix>(result.at("gradient"));
    const Index size = 3 * std::ssize(own.molecule.atoms);
    if (const Matrix& hessian = vibrations.hessian; hessian.rows() != size ||
                                                    hessian.cols() != size ||
                                                    !hessian.allFinite() || gradient.size() != size)
      throw InputError("its Hessian or its gradient is damaged");
    if (method_of(result.at("recipe"), stored) != method_of(recipe_json(assembly), own)) {
      journal.warn(
          "the vibrations are those of {} in {}, whose recipe, basis or solvent is not this run's; "
          "the energy is this run's",
          single_line(result.at("recipe").at("name").get<std::string>()),
          single_line(stored.basis.name));
    }
    return {std::move(vibrations), gradient.rowwise().norm().maxCoeff(),
            result.contains("optimization") && !result.at("optimization").contains("frozen")};
  } catch (const InputError& error) {
    throw InputError("--hessian {}: {}", in_quotes(job.hessian), error.what());
  } catch (const Json::exception& error) {
    throw InputError("--hessian {} is damaged: {}", in_quotes(job.hessian), error.what());
  }
}

}  // namespace oepdh::detail
