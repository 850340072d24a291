#include "oepdh/job/detail/recipe_warnings.hpp"

#include <algorithm>

#include "oepdh/job/detail/setup.hpp"
#include "oepdh/recipe/detail/formulas.hpp"
#include "oepdh/recipe/detail/keys.hpp"
#include "oepdh/recipe/detail/recipe_error.hpp"

namespace oepdh::detail {
namespace {

void warn_if_overridden(const std::optional<PolicyChoice>& choice, const Assembly& assembly,
                        std::string_view reason, Journal& journal) {
  if (!choice || !is_override(choice->origin)) return;
  journal.warn("{} has no effect on {}: {}", choice->origin, assembly.source.name, reason);
}

/// The recipe of the orbitals is solved for those alone.
void warn_of_idle_parts_of_orbitals(const Assembly& assembly, Journal& journal) {
  const Recipe& orbitals = *assembly.source.orbitals;
  const std::string_view reason = "it does not act on the orbitals";
  warn_if_overridden(orbitals.dispersion, assembly, reason, journal);
  // The model has kept, in their order, the terms that do.
  auto kept = assembly.model.terms.begin();
  for (const TermsKey& key : terms_keys) {
    for (std::size_t index = 0;
         const TermChoice& term : (*assembly.resolved.orbitals).*key.member) {
      const PolicyChoice& asked = (orbitals.*key.member).at(index++).policy;
      if (kept->only_for_orbitals && slot_name(kept->slot) == key.name &&
          term.policy.kind.ends_with(kept->kind)) {
        ++kept;
      } else {
        warn_if_overridden(asked, assembly, reason, journal);
      }
    }
  }
}

void warn_of_idle_options_of_optimized_terms(const Recipe& recipe, Journal& journal) {
  for (const TermChoice& term : recipe.correlation) {
    for (const char* key : {"potential", "denominators"}) {
      const auto found = term.policy.options.find(key);
      if (found == term.policy.options.end() || !is_override(found->second.origin)) continue;
      journal.warn(
          "{} has no effect on {}: optimised orbitals have no local potential, and always "
          "take hybrid denominators",
          found->second.origin, recipe.name);
    }
  }
}

}  // namespace

void warn_of_recipe(const Assembly& assembly, Journal& journal) {
  const Recipe& source = assembly.source;
  journal.warn(assembly.warnings);
  for (const Recipe* recipe : {&source, source.orbitals.get()}) {
    if (!recipe) continue;
    journal.warn(unused_intermediates(*recipe));
    for (const std::string& name : unused_parameters(*recipe)) {
      journal.warn("{}: no expression uses the parameter '{}'", recipe->parameters.at(name).origin,
                   name);
    }
  }
  for (const SlotKey& key : slot_keys) {
    if (key.section != "oep" || assembly.model.has(Treatment::local) ||
        assembly.model.given_orbitals)
      continue;
    warn_if_overridden((source.orbitals ? *source.orbitals : source).*key.member, assembly,
                       "no term has potential = \"local\"", journal);
  }
  if (source.optimize_orbitals) warn_of_idle_options_of_optimized_terms(source, journal);
  if (source.orbitals) warn_of_idle_parts_of_orbitals(assembly, journal);
}

void warn_of_moving_atoms(const Model& model, const ErasedPipeline& pipeline, const Job& job,
                          Journal& journal) {
  for (const ModelTerm& term : model.terms) {
    if (term.weight == 0 || term.warning_on_geometries.empty()) continue;
    const std::optional<std::string> form = semicanonical_form(pipeline, job);
    journal.warn(term.warning_on_geometries + (form ? ": use --recipe " + *form : ""));
  }
}

}  // namespace oepdh::detail
