#include "oepdh/job/detail/output/field_plan.hpp"

#include <algorithm>

#include "oepdh/analysis/points.hpp"
#include "oepdh/io/points.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/text_file.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

std::optional<Points> chosen_points(const Job& job, const Molecule& molecule,
                                    std::vector<std::string>& warnings) {
  const auto& source = job.fields.points;
  if (!source) {
    if (job.files.fields.empty() && job.fields.columns.empty()) return std::nullopt;
    throw InputError("--fields and --column need --points, --line or --bond");
  }
  if (job.files.fields.empty() && job.files.plot.empty()) {
    throw InputError("--points, --line and --bond need --fields or --plot");
  }
  return requested_points(*source, molecule, warnings);
}

std::vector<std::string> column_names(const FieldRequest& request, const Model* model,
                                      bool two_spins) {
  std::vector<std::string> names{"density", "vx", "vc", "vxc"};
  if (request.correlated_density) names.emplace_back("correlated_density");
  const auto add = [&](const std::string& name) {
    if (std::ranges::count(names, name) == 0) names.push_back(name);
  };
  for (const std::string& name : two_spins ? names : std::vector<std::string>{}) {
    add(name + "_alpha");
    add(name + "_beta");
  }
  for (const std::string& name : request.columns) {
    if (lower(name) != "terms" || !model) {
      add(lower(name));
      continue;
    }
    for (const std::string& term : term_field_names(*model)) {
      add(two_spins ? term + "_alpha" : term);
      if (two_spins) add(term + "_beta");
    }
  }
  return names;
}

void add_cubes(FieldPlan& plan, const Job& job, const System& system, const Model* model) {
  const FieldRequest& request = job.fields;
  for (const auto& [name, file] : request.cubes) {
    const Field field = parse_field(name, system, model, job.solver.electrons);
    if (!field.exists) {
      throw InputError(
          "--cube {}: a term in it has no local potential; the oep- form of a recipe has one",
          field.name);
    }
    if (file.empty() || file == "-") throw InputError("--cube " + field.name + " needs a file");
    plan.cubes.emplace_back(field, file);
  }
  if (plan.cubes.empty()) return;
  if (!(request.cube_spacing.value_or(1) > 0)) {
    throw InputError("--cube-spacing must be a positive length in bohr");
  }
  plan.box = request.cube_spacing ? cube_box(system.molecule(), *request.cube_spacing)
                                  : cube_box(system.molecule());
}

}  // namespace

Points requested_points(const std::variant<std::string, Points, Bond>& source,
                        const Molecule& molecule, std::vector<std::string>& warnings) {
  if (const auto* file = std::get_if<std::string>(&source))
    return read_points(read_text(*file), source_name(*file), warnings);
  if (const auto* points = std::get_if<Points>(&source)) return *points;
  const auto [first, second, count] = std::get<Bond>(source);
  if (first == second || std::min(first, second) < 0 ||
      std::max(first, second) >= std::ssize(molecule.atoms))
    throw InputError("--bond needs two of the atoms 1 to {}", molecule.atoms.size());
  return bond_points(molecule, first, second, count);
}

int state_count(const ExcitationRequest& request, bool two_spins) {
  return request.count * (!two_spins && request.singlets && request.triplets ? 2 : 1);
}

bool FieldPlan::wants(std::initializer_list<Field::Kind> kinds) const {
  const auto is_wanted = [&](const Field& field) {
    return std::ranges::count(kinds, field.kind) > 0;
  };
  return std::ranges::any_of(columns, is_wanted) ||
         std::ranges::any_of(cubes, [&](const auto& cube) { return is_wanted(cube.first); });
}

FieldPlan plan_fields(const Job& job, const System& system, const Model* model, bool two_spins) {
  FieldPlan plan;
  plan.points = chosen_points(job, system.molecule(), plan.warnings);
  if (plan.points) {
    for (const std::string& name : column_names(job.fields, model, two_spins)) {
      plan.columns.push_back(parse_field(name, system, model, job.solver.electrons));
    }
  }
  add_cubes(plan, job, system, model);
  std::vector<Field> all = plan.columns;
  for (const auto& cube : plan.cubes) all.push_back(cube.first);
  for (const Field& field : all) {
    const bool is_of_state = field.kind == Field::Kind::hole || field.kind == Field::Kind::electron;
    if (!is_of_state || field.index < state_count(job.excitations, two_spins)) continue;
    throw InputError("the field {} is of excited state {}, and --excitations asks for {}",
                     field.name, field.index + 1, state_count(job.excitations, two_spins));
  }
  return plan;
}

}  // namespace oepdh::detail
