#include <fmt/format.h>

#include <algorithm>

#include "oepdh/io/detail/geometry/program_input.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/limits.hpp"

namespace oepdh::detail {
namespace {

using GaussianSection = std::vector<Line>;

/// The lines up to a blank one, after any that are blank. Gaussian's comments start with "!".
GaussianSection gaussian_section(Lines& lines) {
  GaussianSection section;
  std::optional<Line> line = lines.next("!");
  for (; line && !line->text.empty(); line = lines.next_raw()) {
    if (section.size() > 4 * limits::atoms) break;
    line->text = trim(line->text.substr(0, line->text.find('!')));
    if (!line->text.empty()) section.push_back(*line);
  }
  return section;
}

/// The rest of the first job.
std::deque<GaussianSection> later_sections(Lines lines) {
  std::deque<GaussianSection> sections;
  for (auto more = gaussian_section(lines); !more.empty() && lower(more[0].text) != "--link1--";
       more = gaussian_section(lines)) {
    sections.push_back(more);
  }
  return sections;
}

bool is_state_line(const Line& line) {
  const Words words = split(line.text, " \t,");
  return words.size() >= 2 && words.size() % 2 == 0 &&
         std::ranges::all_of(words, [](auto word) { return parse_integer(word).has_value(); });
}

/// The route's line with one of these words, or null.
const Line* in_route(const GaussianSection& route, std::initializer_list<std::string_view> words) {
  const auto found = std::ranges::find_if(route, [&](const Line& line) {
    return !line.text.starts_with('%') && has_keyword(line, words);
  });
  return found == route.end() ? nullptr : &*found;
}

LengthUnit gaussian_route(const GaussianSection& route) {
  if (const Line* line = in_route(route, {"oniom"}))
    line->fail("ONIOM's layers are not read; give the atoms as an XYZ file");
  if (const Line* line = in_route(route, {"charge"})) refuse_point_charges(*line);
  if (const Line* line = in_route(route, {"massage"}))
    line->fail("Massage changes nuclear charges, which is not supported; write a ghost as He-Bq");
  if (!in_route(route, {"units", "unit"})) return LengthUnit::angstrom;
  if (const Line* line = in_route(route, {"rad"}))
    line->fail("angles must be in degrees, not Units=Rad");
  return in_route(route, {"au", "bohr"}) ? LengthUnit::bohr : LengthUnit::angstrom;
}

/// "O 0" is the head of a basis set.
bool belongs_to_variables(const Line& line) {
  const auto variable = find_variable(line);
  if (!variable) return split(line.text).size() == 1 && line.text.ends_with(':');
  return is_letter(variable->name[0]) && parse_real(variable->value) &&
         (variable->value != "0" || !find_atom_label(variable->name) ||
          line.text.find('=') != std::string_view::npos);
}

/// The rows of the atoms and of their variables.
class GaussianAtoms {
 public:
  /// Takes the sections of variables off `later`.
  GaussianAtoms(std::span<const Line> body, std::deque<GaussianSection>& later)
      : first_width_(columns(without_brackets(body[0].text)).size()) {
    add_atom(body[0]);
    for (const Line& row : body.subspan(1))
      belongs_to_variables(row) ? add_variable(row) : add_atom(row);
    for (; has_names_ && !later.empty() && std::ranges::all_of(later[0], belongs_to_variables);
         later.pop_front()) {
      // A blank line does what that heading does.
      if (has_variables_) rows_.add(later[0][0], {"Constants:"});
      for (const Line& row : later[0]) add_variable(row);
    }
  }

  /// In an optimisation of the Z-matrix's variables, a value that is written as a number stays.
  [[nodiscard]] Molecule molecule(LengthUnit unit, const Line& start, bool by_variables) const {
    Molecule molecule = rows_.molecule(unit, start);
    if (frozen_) note_constraint(*frozen_, "this atom is frozen", molecule);
    if (by_variables && has_variables_ && with_number_)
      note_constraint(*with_number_, "with Opt=Z-matrix, this row's numbers are fixed", molecule);
    return molecule;
  }

 private:
  void add_variable(const Line& row) {
    has_variables_ = has_variables_ || find_variable(row);
    rows_.add(row, {row.text});
  }

  /// Whether a code after the label says if the atom is frozen. A letter after z is ONIOM's layer.
  [[nodiscard]] bool has_freeze_code(const Words& fields) const {
    if (first_width_ == 1 || fields.size() < 2 || parse_integer(fields[1]).value_or(1) > 0)
      return false;
    if (first_width_ == 2) return true;
    return fields.size() >= 5 && (fields[4].size() != 1 || fields[4].find_first_of("HMLhml") != 0);
  }

  void add_atom(const Line& row) {
    const std::string text = without_brackets(row.text);
    Words fields = columns(text);
    if (fields.empty()) return;
    if (has_freeze_code(fields)) {
      if (row.integer(fields[1]) != 0 && !frozen_) frozen_ = row;
      fields.erase(fields.begin() + 1);
    }
    const std::size_t step = fields.size() == 4 ? 1 : 2;
    for (std::size_t k = step; k < fields.size(); k += step) {
      has_names_ = has_names_ || !parse_real(fields[k]);
      if (parse_real(fields[k]) && !with_number_) with_number_ = row;
    }
    // A row that is no atom is refused later, with the better message.
    const auto atom = find_atom_label(fields[0]);
    rows_.add(row, fields,
              atom ? mass_in_brackets(row, atom->atomic_number, row.text) : std::nullopt);
  }

  std::size_t first_width_;
  PlainRows rows_;
  bool has_names_ = false;
  bool has_variables_ = false;
  std::optional<Line> frozen_;
  std::optional<Line> with_number_;
};

/// ModRedundant's "B 1 2 F" or "D 1 2 3 4 S 10 5.0", or the same of a generalised coordinate.
bool freezes_coordinate(const Line& line) {
  if (has_keyword(line, {"freeze", "frozen", "nsteps"})) return true;
  const std::string text = lower(line.text);
  const Words words = split(text, " \t,=");
  const auto is_number = [](std::string_view word) { return word == "*" || parse_real(word); };
  const auto first = words.begin() + (words.empty() || is_number(words[0]) ? 0 : 1);
  const auto action = std::find_if_not(first, words.end(), is_number);
  return action != first && action != words.end() && (*action == "f" || *action == "s");
}

/// ReadIsotopes has a line with the temperature and the pressure, and then a number for each atom.
void read_gaussian_isotopes(const Line& keyword, const std::deque<GaussianSection>& later,
                            Molecule& molecule) {
  const auto is_number = [](const Line& line) { return parse_real(line.text).has_value(); };
  for (const GaussianSection& section : later) {
    if (section.size() != molecule.atoms.size() + 1 ||
        !std::all_of(section.begin() + 1, section.end(), is_number))
      continue;
    for (auto line = section.begin(); Atom & atom : molecule.atoms) {
      ++line;
      set_mass(*line, atom, mass_in_word(*line, atom.atomic_number, line->text));
    }
    return;
  }
  keyword.fail(
      "ReadIsotopes needs a line with the temperature and the pressure, and then one with the "
      "isotope of each atom; or write H(Iso=2) in its place");
}

}  // namespace

std::optional<Molecule> read_gaussian_input(Lines lines, GeometryNotes& notes) {
  const GaussianSection route = gaussian_section(lines);
  const auto is_route = [](const Line& line) { return line.text.starts_with('#'); };
  if (std::ranges::none_of(route, is_route) || !(is_route(route[0]) || route[0].text[0] == '%'))
    return std::nullopt;
  const GaussianSection title = gaussian_section(lines);
  const GaussianSection body = gaussian_section(lines);
  if (body.size() < 2 || !is_state_line(body[0])) {
    if (route[0].text[0] != '%') return std::nullopt;
    route.back().fail(
        "after this route, a Gaussian input needs a title, a blank line, the charge and "
        "multiplicity, and the atoms; a geometry in a checkpoint is not read");
  }
  const LengthUnit unit = gaussian_route(route);
  std::deque<GaussianSection> later = later_sections(lines);
  Molecule molecule =
      GaussianAtoms(std::span(body).subspan(1), later)
          .molecule(unit, body[0],
                    in_route(route, {"z-matrix", "zmatrix", "z-mat", "zmat", "popt"}));
  for (const GaussianSection& section : later) {
    if (const auto line = std::ranges::find_if(section, freezes_coordinate); line != section.end())
      note_constraint(*line, "this line freezes or scans a coordinate", molecule);
  }
  if (const Line* line =
          in_route(route, {"readopt", "rdopt", "readoptimize", "readfreeze", "rdfreeze"}))
    note_constraint(*line, "this route freezes some atoms", molecule);
  if (const Line* line = in_route(route, {"readisotopes", "readisotope", "readiso"}))
    read_gaussian_isotopes(*line, later, molecule);
  const Words state = split(body[0].text, " \t,");
  molecule.charge = body[0].integer(state[0]);
  molecule.multiplicity = body[0].integer(state[1]);
  molecule.title = shortened(title.front().text, 200);
  notes.general.push_back(method_note(*std::ranges::find_if(route, is_route), "Gaussian"));
  return molecule;
}

}  // namespace oepdh::detail
