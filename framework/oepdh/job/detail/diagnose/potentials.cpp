#include <algorithm>

#include "oepdh/analysis/points.hpp"
#include "oepdh/io/molden.hpp"
#include "oepdh/io/orbital_file.hpp"
#include "oepdh/job/detail/diagnose/potential_curves.hpp"
#include "oepdh/job/detail/outcome.hpp"
#include "oepdh/job/detail/output/csv.hpp"
#include "oepdh/job/detail/output/outputs.hpp"
#include "oepdh/job/detail/system_maker.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

/// By default outwards from an atom, or along the first bond.
Points points_for_potentials(const Job& job, const Molecule& molecule, Journal& journal) {
  if (job.fields.points || molecule.atoms.size() > 1) {
    std::vector<std::string> warnings;
    Points points = requested_points(job.fields.points.value_or(Bond{}), molecule, warnings);
    journal.warn(warnings);
    return points;
  }
  const auto [x, y, z] = molecule.atoms.front().position;
  return line_points({x, y, z + 0.02}, {x, y, z + 6}, 300);
}

std::string potentials_csv(const PotentialsRecord& record) {
  std::vector<Columns> rows;
  for (Index k = 0; k < record.points.rows(); ++k) {
    Columns& row = rows.emplace_back(Columns{
        {"x", record.points(k, 0)}, {"y", record.points(k, 1)}, {"z", record.points(k, 2)}});
    for (const PotentialCurve& curve : record.curves) {
      const std::string ending = (curve.spin == "both" ? "" : "_" + curve.spin) + " " + curve.label;
      row.insert(row.end(), {{"vx" + ending, curve.vx[k]},
                             {"vc" + ending, curve.vc[k]},
                             {"vxc" + ending, curve.vxc[k]}});
    }
  }
  return format_csv(rows, "{:.12g}");
}

/// Nothing where the job names a molecule.
std::optional<MoldenDensity> target_of(const Job& job) {
  const auto* name = std::get_if<std::string>(&job.molecules.front());
  if (!name || !is_orbital_file(*name)) {
    if (job.inversion.ips.empty() && job.ecp.empty()) return std::nullopt;
    throw InputError(
        "--ip and --ecp are for a density: give its Molden file in the molecule's place");
  }
  if (!job.basis.empty() || job.uncontract || job.charge || job.multiplicity)
    throw InputError("{} has the basis, the charge and the multiplicity; leave those flags out",
                     *name);
  return load_density(*name, job.ecp);
}

}  // namespace

void do_potentials(const Job& job, const ErasedPipeline& pipeline, Journal& journal,
                   JobOutcome& outcome) {
  const RecipeList list(job, pipeline);
  ResultRecord& result = outcome.record;
  PotentialsRecord record{};
  std::vector<LabelledAssembly> recipes;
  std::vector<std::string> inputs;
  for (std::size_t index = 0; const std::string& label : list.labels()) {
    const LabelledAssembly& own = recipes.emplace_back(with_local_potential(list, job, index++));
    if (!own.label.starts_with(label))
      journal.warn("{} has no local potential, so this is that of {}", label, own.label);
    warn_of_recipe(own.assembly, journal);
    journal.warn(potential_notes(own.assembly.model));
    std::ranges::copy(recipe_inputs(own.assembly.source), std::back_inserter(inputs));
    record.recipes[own.label] = format_recipe(own.assembly.source);
  }
  check_job_outputs(job, inputs, {});
  const std::optional<MoldenDensity> target = target_of(job);
  const SystemMaker maker(job, journal);
  const auto correlates = [](const LabelledAssembly& own) {
    return correlates_orbitals(own.assembly.model);
  };
  const std::unique_ptr<System> system =
      target ? maker.make(target->molecule, target->basis)
             : maker.make(chosen_molecule(job, journal), std::ranges::any_of(recipes, correlates));
  record.points = points_for_potentials(job, system->molecule(), journal);
  const auto add = [&](const std::string& label,
                       const std::function<std::vector<PotentialCurve>()>& make) {
    journal.say(announce(label, *system));
    journal.attempt(result, label,
                    [&] { std::ranges::move(make(), std::back_inserter(record.curves)); });
  };
  if (target) {
    forget_default_basis(result);
    add("inversion", [&] {
      const std::optional<OepModel>& policies = recipes.front().assembly.oep;
      if (!policies) throw InputError("this program was built without OEP policies");
      const Inversion inversion =
          invert_density(*policies, *system, target->density, job.inversion);
      journal.warn(inversion.warnings);
      return potential_curves(inversion, record.points);
    });
  }
  for (const LabelledAssembly& recipe : recipes) {
    add(recipe.label, [&] {
      const Solution solution = solve(recipe.assembly.model, *system, job.solver);
      for (const std::string& warning : solution.warnings)
        journal.warn(recipe.label + ": " + warning);
      return potential_curves(recipe, *system, solution, record.points);
    });
  }
  result.converged = result.errors.empty();
  result.system.emplace(system_record(*system));
  result.potentials = std::move(record);
  write_tables(
      result, job.files, journal,
      {{"--fields", job.files.fields, [&] { return potentials_csv(*result.potentials); }}});
}

}  // namespace oepdh::detail
