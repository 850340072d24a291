#include "oepdh/job/detail/scan/scan_plan.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "oepdh/job/detail/run/properties.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/limits.hpp"

namespace oepdh::detail {

namespace {

std::size_t points_along(const std::vector<Axis>& axes) {
  std::size_t points = 1;
  for (const Axis& axis : axes) {
    if (std::ranges::count(axes, axis.key, &Axis::key) > 1)
      throw InputError("--vary names {} twice", in_quotes(axis.key));
    if (axis.values.empty()) throw InputError("--vary gives {} no value", in_quotes(axis.key));
    points *= axis.values.size();
    if (points > limits::scan_points) refuse_scan_size();
  }
  return points;
}

}  // namespace

ScanPlan::ScanPlan(const ErasedPipeline& pipeline, const Job& job, Journal& journal)
    : per_recipe_(points_along(job.vary)),
      recipes_(job, pipeline),
      axes_(classified_axes(job, recipes_, journal)),
      molecules_(scan_molecules(job, axes_, journal)) {
  for (const ScanAxis& axis : axes_)
    forms_of_molecule_ *= axis.kind == AxisKind::recipe ? 1 : axis.values.size();
  if (size() > limits::scan_points) refuse_scan_size();
  std::set<std::string> inputs;
  for (std::size_t point = 0; point < per_molecule(); ++point) {
    const Assembly assembly = assemble(point);
    check_properties(assembly.model, job);
    point % per_recipe_ == 0 ? warn_of_recipe(assembly, journal) : journal.warn(assembly.warnings);
    if (!job.freeze.empty() && point % per_recipe_ == 0)
      warn_of_moving_atoms(assembly.model, pipeline, job, journal);
    for (const std::string& file : recipe_inputs(assembly.source)) inputs.insert(file);
  }
  inputs_ = {inputs.begin(), inputs.end()};
  refuse_idle_axes();
}

/// As where two axes spell one key in two ways, or a parameter is used nowhere.
void ScanPlan::refuse_idle_axes() const {
  std::size_t stride = per_recipe_;
  for (const ScanAxis& axis : axes_) {
    const bool is_of_recipe = axis.kind == AxisKind::recipe;
    const auto text_at = [&](std::size_t point) {
      const ScanMolecule& entry = molecule(point);
      return is_of_recipe
                 ? format_recipe(assemble(point).resolved)
                 : fmt::format("{} {}", fmt::join(entry.electrons.value_or(Electrons{}), " "),
                               entry.failure ? "" : format_xyz(entry.molecule));
    };
    stride /= axis.values.size();
    bool acts = axis.kind == AxisKind::frozen ||
                std::ranges::count(axis.values, axis.values.front()) == std::ssize(axis.values);
    for (std::size_t point = 0; !acts && point < (is_of_recipe ? per_molecule() : size());
         ++point) {
      const bool has_earlier_value = point / stride % axis.values.size() > 0;
      acts = has_earlier_value && text_at(point) != text_at(point - stride);
    }
    if (acts) continue;
    throw InputError(
        "--vary {} changes nothing: no term or atom uses it, or a later --vary sets the same key",
        in_quotes(axis.key));
  }
}

std::size_t ScanPlan::series_length() const {
  if (axes_.empty()) return 1;
  const AxisKind kind = axes_.back().kind;
  return kind == AxisKind::recipe || kind == AxisKind::frozen ? axes_.back().values.size() : 1;
}

const ScanMolecule& ScanPlan::molecule(std::size_t point) const {
  std::size_t number = point / per_molecule();
  std::size_t stride = per_recipe_;
  for (const ScanAxis& axis : axes_) {
    const std::size_t count = axis.values.size();
    stride /= count;
    if (axis.kind != AxisKind::recipe) number = number * count + point / stride % count;
  }
  return molecules_.at(number);
}

const std::string& ScanPlan::recipe_label(std::size_t point) const {
  return recipes_.labels()[recipe_index(point)];
}

std::vector<std::string> ScanPlan::values(std::size_t point) const {
  std::vector<std::string> values(axes_.size());
  for (std::size_t axis = axes_.size(); axis-- > 0;) {
    values[axis] = axes_[axis].values[point % axes_[axis].values.size()];
    point /= axes_[axis].values.size();
  }
  return values;
}

Assembly ScanPlan::assemble(std::size_t point) const {
  std::vector<std::string> overrides;
  for (auto axis = axes_.begin(); const std::string& value : values(point)) {
    if (axis->kind == AxisKind::recipe) overrides.push_back(axis->key + "=" + value);
    ++axis;
  }
  return recipes_.assemble({recipe_index(point), overrides});
}

}  // namespace oepdh::detail
