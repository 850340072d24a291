#include "oepdh/job/detail/run/request_as_run.hpp"

#include <algorithm>

#include "oepdh/job/detail/records/json.hpp"
#include "oepdh/job/detail/setup.hpp"
#include "oepdh/job/detail/system_maker.hpp"
#include "oepdh/recipe/detail/parameters.hpp"

namespace oepdh::detail {
namespace {

/// A number or a truth value as such, and anything else as text.
Json typed_keyword(const std::string& text) {
  const Json value = Json::parse(text, nullptr, false);
  return value.is_number() || value.is_boolean() ? value : Json(text);
}

Json keywords_of(const Job& job, const Recipe& recipe) {
  Json keywords = Json::object();
  for (auto [name, value] : calculation_options(job)) {
    if (name == "basis" || name == "charge" || name == "multiplicity") continue;
    std::ranges::replace(name, '-', '_');
    const auto* text = std::get_if<std::string>(&value);
    keywords[name] = text && !text->empty() ? typed_keyword(*text) : Json(true);
  }
  if (job.basis.empty()) keywords["uncontract"] = true;
  if (job.gradient) keywords["gradient"] = true;
  if (job.solvent) keywords["solvent"] = job.solvent->permittivity;
  if (job.frequencies) keywords["frequencies"] = true;
  if (const ExcitationRequest& wanted = job.excitations; wanted.count > 0) {
    keywords["excitations"] = wanted.count;
    if (wanted.singlets != wanted.triplets)
      keywords["excited_spin"] = wanted.singlets ? "singlet" : "triplet";
    if (wanted.tamm_dancoff) keywords["tamm_dancoff"] = true;
  }
  // A parameter of the recipe has first claim to its name.
  for (const Json flags = keywords; const auto& item : flags.items()) {
    if (!has_parameter(recipe, item.key())) continue;
    keywords["--" + item.key()] = item.value();
    keywords.erase(item.key());
  }
  // A list, for their order counts.
  if (!job.set.empty()) keywords["set"] = job.set;
  return keywords;
}

}  // namespace

AtomicInput request_as_run(const ErasedPipeline& pipeline, const Job& job, const Recipe& recipe,
                           const Molecule& molecule) {
  AtomicInput request =
      job.qcschema_request.value_or(AtomicInput{{}, "", "", {}, "", job.gradient});
  request.molecule = molecule;
  request.method = recipe_argument(pipeline, job).value_or(recipe.name);
  request.basis = orbital_basis_name(job);
  Json document = request.document.empty()
                      ? Json{{"driver", request.wants_gradient ? "gradient" : "energy"}}
                      : Json::parse(request.document);
  Json& specification = document.contains("specification") ? document["specification"] : document;
  specification["keywords"] = keywords_of(job, recipe);
  if (request.wants_gradient || request.wants_hessian) specification["keywords"].erase("gradient");
  if (request.wants_hessian) specification["keywords"].erase("frequencies");
  request.document = json_text(document);
  return request;
}

}  // namespace oepdh::detail
