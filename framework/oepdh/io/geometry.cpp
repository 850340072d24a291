#include "oepdh/io/geometry.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "oepdh/io/detail/geometry/geometry_formats.hpp"
#include "oepdh/support/detail/data_folders.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/suggest.hpp"
#include "oepdh/support/detail/text_file.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/units.hpp"
#include "oepdh/system/detail/isotopes.hpp"
#include "oepdh/system/elements.hpp"

namespace oepdh {
namespace {

std::vector<Molecule> read_frames(const std::string& path, LengthUnit unit, GeometryNotes& notes) {
  auto frames = parse_geometry(detail::read_text(path, limits::geometry_bytes),
                               detail::source_name(path), unit, notes);
  for (Molecule& frame : frames) {
    if (!frame.title.empty()) continue;
    frame.title = detail::source_name(std::filesystem::path(path).stem());
  }
  return frames;
}

}  // namespace

std::vector<Molecule> parse_geometry(std::string_view text, std::string_view name, LengthUnit unit,
                                     GeometryNotes& notes) {
  using namespace detail;
  if (trim(text).starts_with('{')) {
    if (text.find('"') == std::string_view::npos && text.size() < limits::line_length)
      refuse_foreign_geometry(text, name);
    return {parse_qcschema_molecule(text, name)};
  }
  const Lines lines(text, name);
  const auto first = lines.peek();
  if (!first) throw InputError("{} is empty", name);
  try {
    if (is_molfile(lines)) return parse_molfile(lines, notes);
    if (atom_count(*first)) return parse_xyz(lines, unit, notes);
    for (const auto read : {read_turbomole, read_orca_input, read_gaussian_input}) {
      if (std::optional<Molecule> molecule = read(lines, notes)) return {std::move(*molecule)};
    }
    if (is_pdb(lines)) return parse_pdb(lines, notes);
    return {parse_atom_list(lines, unit, notes)};
  } catch (const InputError&) {
    refuse_foreign_geometry(text, name);
    throw;
  }
}

std::vector<Molecule> parse_geometry(std::string_view text, std::string_view name,
                                     LengthUnit unit) {
  GeometryNotes unread;
  return parse_geometry(text, name, unit, unread);
}

std::vector<Molecule> load_frames(const std::string& source, LengthUnit unit) {
  GeometryNotes unread;
  return load_frames(source, unit, unread);
}

Molecule load_molecule(const std::string& source, LengthUnit unit) {
  GeometryNotes unread;
  return load_molecule(source, unit, unread);
}

std::vector<Molecule> load_frames(const std::string& source, LengthUnit unit,
                                  GeometryNotes& notes) {
  if (source == "-" || detail::is_file(source)) return read_frames(source, unit, notes);
  // "Co" is cobalt, but "co" and "CO" are the bundled molecule.
  const auto element = find_element(source);
  const auto bundled = detail::find_data_file("molecules", source, ".xyz");
  if (element && (!bundled || element_symbol(*element) == source)) {
    return {Molecule{.atoms = {{*element}}, .title = std::string(element_symbol(*element))}};
  }
  if (bundled) return read_frames(*bundled, LengthUnit::angstrom, notes);
  if (source.find_first_of("./") != std::string::npos) return read_frames(source, unit, notes);
  throw InputError(detail::unknown_name("file, element or molecule", source, bundled_molecules()) +
                   " (`oepdh list molecules` shows all)");
}

Molecule load_molecule(const std::string& source, LengthUnit unit, GeometryNotes& notes) {
  std::vector<Molecule> frames = load_frames(source, unit, notes);
  const std::string name = detail::source_name(source);
  if (frames.size() > 1) {
    throw InputError("{} holds {} frames; keep one, or run them all with `scan`", name,
                     frames.size());
  }
  try {
    validate(Molecule{frames[0].atoms});
  } catch (const InputError& error) {
    throw InputError(name + ": " + error.what());
  }
  return std::move(frames[0]);
}

std::string format_xyz(const Molecule& molecule) {
  std::string text = fmt::format("{}\ncharge={} ", molecule.atoms.size(), molecule.charge);
  if (molecule.multiplicity != 0) text += fmt::format("multiplicity={} ", molecule.multiplicity);
  const bool has_masses =
      std::ranges::any_of(molecule.atoms, [](const Atom& atom) { return atom.mass.has_value(); });
  if (has_masses) text += "Properties=species:S:1:pos:R:3:masses:R:1 ";
  text += "units=angstrom\n";
  for (const Atom& atom : molecule.atoms) {
    text += fmt::format("{}{:2}", atom.ghost ? "@" : "", element_symbol(atom.atomic_number));
    for (const double x : atom.position) text += fmt::format(" {:18.12f}", x * angstrom_per_bohr);
    if (has_masses)
      text += fmt::format(" {:12}",
                          atom.mass.value_or(detail::usual_mass(atom.atomic_number).value_or(0)));
    text += '\n';
  }
  return text;
}

std::vector<std::string> bundled_molecules() {
  return detail::file_stems(detail::data_folder("molecules"), ".xyz");
}

}  // namespace oepdh
