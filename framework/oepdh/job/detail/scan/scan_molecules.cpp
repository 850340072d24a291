#include "oepdh/job/detail/scan/scan_molecules.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "oepdh/io/detail/geometry/variables.hpp"
#include "oepdh/io/qcschema.hpp"
#include "oepdh/job/detail/electron_numbers.hpp"
#include "oepdh/job/detail/geometry/frozen.hpp"
#include "oepdh/job/detail/run/properties.hpp"
#include "oepdh/job/detail/system_maker.hpp"
#include "oepdh/support/detail/data_folders.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/text_file.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

constexpr std::string_view geometry_prefix = "geometry.";

std::string variable_name(const Axis& axis) {
  return axis.key.substr(lower(axis.key).starts_with(geometry_prefix) ? geometry_prefix.size() : 0);
}

/// Empty unless the molecule is a file that can be read again.
std::string geometry_text(const MoleculeSource& source) {
  const auto* name = std::get_if<std::string>(&source);
  std::error_code ignored;
  if (!name || (*name != "-" && !std::filesystem::is_regular_file(*name, ignored))) return "";
  try {
    return read_text(*name, limits::geometry_bytes);
  } catch (const InputError&) {
    return "";  // Its own points say why.
  }
}

bool is_key_of(const Recipe& recipe, const Axis& axis) {
  try {
    with_overrides(recipe, {axis.key + "=" + axis.values.front()});
    return true;
  } catch (const InputError&) {
    return false;
  }
}

AxisKind kind_of(const Axis& axis, const Job& job, const RecipeList& recipes, Journal& journal) {
  const std::string key = lower(axis.key);
  if (key == "electrons.alpha") return AxisKind::alpha;
  if (key == "electrons.beta") return AxisKind::beta;
  if (key.starts_with(geometry_prefix)) return AxisKind::geometry;
  if (std::ranges::count(job.freeze, axis.key, &FrozenCoordinate::label) > 0)
    return AxisKind::frozen;
  const bool is_variable = std::ranges::any_of(job.molecules, [&](const MoleculeSource& source) {
    return with_variable(geometry_text(source), key, "").has_value();
  });
  if (key != "charge" && !is_variable) return AxisKind::recipe;
  if (std::ranges::none_of(recipes.recipes(), [&](auto& one) { return is_key_of(one, axis); }))
    return key == "charge" ? AxisKind::charge : AxisKind::geometry;
  journal.warn("--vary {0} changes the recipe, which has that key; for the molecule's, write {1}",
               axis.key,
               is_variable ? "geometry." + axis.key : "electrons.alpha or electrons.beta");
  return AxisKind::recipe;
}

/// A scan takes its molecule alone.
bool is_qcschema_result(const std::string& source) {
  return Json::parse(read_text(source), nullptr, false).contains("return_result");
}

/// One value of each axis that changes the molecule.
using AxisValues = std::vector<std::pair<const ScanAxis*, std::string>>;

std::vector<AxisValues> all_settings(const std::vector<ScanAxis>& axes) {
  std::vector<AxisValues> settings(1);
  for (const ScanAxis& axis : axes) {
    if (axis.kind == AxisKind::recipe) continue;
    for (const AxisValues& earlier : std::exchange(settings, {})) {
      for (const std::string& value : axis.values)
        settings.emplace_back(earlier).emplace_back(&axis, value);
    }
  }
  return settings;
}

void apply_setting(const AxisValues& setting, std::string text, const Job& job,
                   ScanMolecule& entry) {
  bool has_moved = false;
  for (const auto& [axis, value] : setting) {
    if (axis->kind != AxisKind::geometry) continue;
    const std::optional<std::string> changed = with_variable(text, variable_name(*axis), value);
    if (!changed)
      throw InputError("{} defines no variable {}", entry.label, in_quotes(variable_name(*axis)));
    text = *changed;
    has_moved = true;
  }
  if (has_moved) {
    const std::vector<Molecule> frames = parse_geometry(text, entry.label, job.units);
    if (frames.size() > 1) throw InputError("{} has several frames, and no Z-matrix", entry.label);
    entry.molecule.atoms = frames.front().atoms;
  }
  entry.frozen = job.freeze;
  for (const auto& [axis, value] : setting) {
    if (axis->kind == AxisKind::geometry) continue;
    const double number = parse_real(value).value();
    if (axis->kind == AxisKind::frozen) {
      std::ranges::find(entry.frozen, axis->key, &FrozenCoordinate::label)->value = number;
      continue;
    }
    const Molecule stated = in_stated_state(entry.molecule, job);
    const auto at_charge = [&](double charge) {
      return electrons_at_charge(stated, charge, core_electrons_of(orbital_basis(job, stated)));
    };
    if (axis->kind == AxisKind::charge) {
      entry.electrons = at_charge(number);
      continue;
    }
    if (!entry.electrons)
      entry.electrons = job.solver.electrons ? *job.solver.electrons : at_charge(stated.charge);
    (*entry.electrons)[axis->kind == AxisKind::beta ? 1 : 0] = number;
  }
  entry.frozen = with_values(entry.frozen, entry.molecule, job.units);
}

std::vector<ScanMolecule> frames_of(const MoleculeSource& entry, std::size_t place, const Job& job,
                                    Journal& journal) {
  if (const auto* molecule = std::get_if<Molecule>(&entry))
    return {{fmt::format("molecule {}", place), *molecule}};
  const auto& source = std::get<std::string>(entry);
  try {
    if (load_atomic_input(source) && !is_qcschema_result(source))
      throw InputError(source + " is a QCSchema request with a model of its own: give it to 'run'");
    GeometryNotes notes;
    const std::vector<Molecule> frames = load_frames(source, job.units, notes);
    warn_of_geometry(notes, job, journal);
    std::vector<ScanMolecule> molecules;
    for (const Molecule& frame : frames) {
      molecules.push_back(
          {frames.size() > 1 ? fmt::format("{}#{}", source, molecules.size() + 1) : source, frame});
    }
    return molecules;
  } catch (const InputError&) {
    return {{.label = source, .failure = current_failure()}};
  }
}

}  // namespace

std::vector<ScanAxis> classified_axes(const Job& job, const RecipeList& recipes, Journal& journal) {
  std::vector<ScanAxis> axes;
  for (const Axis& axis : job.vary) {
    const AxisKind kind =
        axes.emplace_back(ScanAxis{axis, kind_of(axis, job, recipes, journal)}).kind;
    const bool counts = kind == AxisKind::alpha || kind == AxisKind::beta;
    for (const std::string& value : axis.values) {
      const std::optional<double> number = parse_real(value);
      if (kind == AxisKind::recipe || (number && (!counts || *number >= 0))) continue;
      throw InputError("--vary {}: expected {}, and not {}", axis.key,
                       counts ? "0 or more electrons" : "a number", in_quotes(value));
    }
  }
  const auto has = [&](AxisKind kind) {
    return std::ranges::count(axes, kind, &ScanAxis::kind) > 0;
  };
  const bool counts = has(AxisKind::alpha) || has(AxisKind::beta);
  if (has(AxisKind::charge) && (counts || job.solver.electrons))
    throw InputError("--vary charge sets the electrons of both spins; give one or the other");
  if ((counts || has(AxisKind::charge)) && !job.freeze.empty())
    throw InputError(
        "--freeze does not go with an axis of electrons; scan each --charge by itself");
  if (counts || has(AxisKind::charge)) require_energy_alone(job, needs_whole_electrons);
  return axes;
}

std::vector<ScanMolecule> scan_molecules(const Job& job, const std::vector<ScanAxis>& axes,
                                         Journal& journal) {
  const std::vector<AxisValues> settings = all_settings(axes);
  const bool moves_atoms = std::ranges::count(axes, AxisKind::geometry, &ScanAxis::kind) > 0;
  std::vector<ScanMolecule> molecules;
  for (std::size_t place = 0; const MoleculeSource& source : job.molecules) {
    const std::string text = moves_atoms ? geometry_text(source) : "";
    for (const ScanMolecule& frame : frames_of(source, ++place, job, journal)) {
      if (molecules.size() + settings.size() > limits::scan_points) refuse_scan_size();
      for (const AxisValues& setting : settings) {
        ScanMolecule& entry = molecules.emplace_back(frame);
        try {
          if (!frame.failure) apply_setting(setting, text, job, entry);
        } catch (const InputError&) {
          entry.failure = current_failure();
        }
      }
    }
  }
  if (std::ranges::all_of(molecules, [](auto& one) { return one.failure.has_value(); }))
    throw InputError(molecules.front().failure.value_or(JobError{}).message);
  return molecules;
}

void refuse_scan_size() {
  throw InputError("the scan has more than the limit of {} points", limits::scan_points);
}

}  // namespace oepdh::detail
