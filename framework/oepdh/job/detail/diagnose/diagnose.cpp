#include <algorithm>

#include "oepdh/job/detail/diagnose/checks.hpp"
#include "oepdh/job/detail/outcome.hpp"
#include "oepdh/job/detail/output/outputs.hpp"
#include "oepdh/job/detail/output/plot.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

constexpr const char* default_comparison = "pbe0";
/// Uncontracted for the potentials, and with diffuse functions for the anion.
constexpr const char* basis_of_checks = "aug-cc-pVDZ";

/// A job for each recipe. --set changes the first alone, for the others lack its keys.
std::vector<Job> job_for_each_recipe(const Job& job, const ErasedPipeline& pipeline,
                                     Journal& journal) {
  std::vector<Job> jobs(1, job);
  jobs[0].recipes.resize(std::min<std::size_t>(1, job.recipes.size()));
  const auto add = [&](const RecipeSource& source) {
    Job& own = jobs.emplace_back(job);
    own.recipes = {source};
    own.set.clear();
  };
  if (job.recipes.size() > 1) {
    std::for_each(job.recipes.begin() + 1, job.recipes.end(), add);
  } else if (recipe_argument(pipeline, job) != default_comparison || !job.set.empty()) {
    try {
      pipeline.assemble(load_recipe(default_comparison));
      add(default_comparison);
    } catch (const InputError& error) {
      journal.warn("there is no {} to compare with: {}", default_comparison, error.what());
    }
  }
  return jobs;
}

Finding judged(const Check& check, const DiagnosedRecipe& recipe,
               std::vector<PictureRecord>& pictures) {
  try {
    return check.judge(recipe, pictures);
  } catch (const std::exception&) {
    const JobError failure = current_failure();
    return {is_convergence_failure(failure.kind) ? Verdict::no_solution : Verdict::undecided,
            {},
            failure.message,
            {}};
  }
}

}  // namespace

SolvedSystem DiagnosedRecipe::solved(const Molecule& molecule,
                                     const std::optional<Electrons>& electrons) const {
  SolvedSystem result{maker.make(molecule, correlates_orbitals(model), electrons), {}};
  SolveOptions own = options;
  own.electrons = electrons;
  result.solution = solve(model, *result.system, own);
  return result;
}

void require_separate_slots(const Model& model) {
  if (model.formula)
    throw InputError("an [energy] formula does not part exchange from correlation");
  for (const ModelTerm& term : model.terms) {
    if (term.weight != 0 && !term.only_for_orbitals && term.semilocal && term.semilocal->is_mixture)
      throw InputError("'{}' may hold exchange and correlation in one", term.label);
  }
}

void do_diagnosis(const Job& job, const ErasedPipeline& pipeline, Journal& journal,
                  JobOutcome& outcome) {
  const std::string& page = job.files.output;
  if (!page.empty() && !lower(page).ends_with(".html"))
    throw InputError("--output {}: expected a name that ends in .html", in_quotes(page));
  Job in_basis = job;
  in_basis.basis = basis_of_checks;
  in_basis.uncontract = true;
  const SystemMaker maker(in_basis, journal);
  const std::vector<Job> jobs = job_for_each_recipe(job, pipeline, journal);

  DiagnosisRecord record{{}, std::string("uncontracted ") + basis_of_checks, {}};
  std::vector<DiagnosedRecipe> recipes;
  std::vector<std::string> inputs;
  for (const Job& own : jobs) {
    const RecipeList list(own, pipeline);
    const Assembly assembly = list.assemble({});
    if (assembly.model.given_orbitals)
      throw InputError("'diagnose' solves its own atoms, and takes no file of orbitals");
    warn_of_recipe(assembly, journal);
    std::ranges::copy(recipe_inputs(assembly.source), std::back_inserter(inputs));
    const std::string label = list.labels().front() + (own.set.empty() ? "" : " (changed)");
    if (!record.recipes.emplace(label, format_recipe(assembly.source)).second)
      throw InputError("the recipe {} is named twice", in_quotes(label));
    recipes.push_back({label, assembly.model, maker, job.solver, [list, &own, label] {
                         LabelledAssembly local = with_local_potential(list, own, 0);
                         if (local.label == list.labels().front()) local.label = label;
                         return local;
                       }});
  }
  check_job_outputs(job, inputs, {});

  journal.silence_phases();
  const Check checks[] = {uniform_gas_check(),
                          self_interaction_check(),
                          one_electron_correlation_check(),
                          size_consistency_check(),
                          correlation_sign_check(),
                          lieb_oxford_check(),
                          scaling_check(),
                          enhancement_check(),
                          dissociation_check(1, maker),
                          dissociation_check(0, maker),
                          linearity_check(),
                          neon_potential_check(pipeline, maker)};
  for (const Check& check : checks) {
    CheckRecord& done = record.checks.emplace_back(check.record);
    for (const DiagnosedRecipe& recipe : recipes) {
      Finding& found = done.findings.emplace_back(judged(check, recipe, done.pictures));
      found.recipe = recipe.label;
      journal.say("{}, {}: {}", done.title, recipe.label, name_of(found.verdict));
    }
  }
  ResultRecord& result = outcome.record;
  result.converged = true;
  result.diagnosis = std::move(record);
  write_tables(result, job.files, journal, {});
  if (!page.empty())
    journal.attempt(result, "--output", [&] { draw_plot(page, result_text(result), ""); });
}

}  // namespace oepdh::detail
