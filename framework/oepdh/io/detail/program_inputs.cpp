#include <fmt/format.h>

#include <algorithm>
#include <deque>

#include "oepdh/io/detail/geometry_formats.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/limits.hpp"

// The molecules in the input files of Gaussian, ORCA and Turbomole.
namespace oepdh::detail {
namespace {

/// Rows in a program's own spelling, rewritten in ours.
class PlainRows {
 public:
  void add(Line row, const Words& fields) {
    if (rows_.size() > 4 * limits::atoms)
      row.fail(fmt::format("the atoms are past the limit of {}", limits::atoms));
    row.text = texts_.emplace_back(fmt::format("{}", fmt::join(fields, " ")));
    if (!row.text.empty()) rows_.push_back(row);
  }

  [[nodiscard]] Molecule molecule(LengthUnit unit, const Line& start) const {
    return {atoms_of_rows(rows_, unit, start)};
  }

 private:
  std::deque<std::string> texts_;
  std::vector<Line> rows_;
};

/// Without what stands in brackets after a label, as in "C(Fragment=1)".
std::string without_brackets(std::string_view row) {
  const auto open = row.find('(');
  const auto close = row.find(')', open);
  if (close == std::string_view::npos) return std::string(row);
  return std::string(row.substr(0, open)).append(row.substr(close + 1));
}

std::string method_note(const Line& line, const char* program) {
  return line.located(
      fmt::format("only the molecule is read of this {} input, not its method, "
                  "basis or other settings; --recipe and --basis choose ours",
                  program));
}

/// The lines up to a blank one, after any that are blank. Gaussian's comments start with "!".
std::vector<Line> gaussian_section(Lines& lines) {
  std::vector<Line> section;
  std::optional<Line> line = lines.next("!");
  for (; line && !line->text.empty(); line = lines.next_raw()) {
    if (section.size() > 4 * limits::atoms) break;
    line->text = trim(line->text.substr(0, line->text.find('!')));
    if (!line->text.empty()) section.push_back(*line);
  }
  return section;
}

bool is_state_line(const Line& line) {
  const Words words = split(line.text, " \t,");
  return words.size() >= 2 && words.size() % 2 == 0 &&
         std::ranges::all_of(words, [](auto word) { return parse_integer(word).has_value(); });
}

LengthUnit gaussian_route(const std::vector<Line>& route) {
  std::string text;
  for (const Line& line : route) text += line.text.starts_with('%') ? "" : lower(line.text) + " ";
  const Words words = split(text, " \t,=()/#");
  const auto has = [&](auto word) { return std::ranges::count(words, std::string_view(word)) > 0; };
  if (has("oniom")) route.back().fail("ONIOM's layers are not read; give the atoms as an XYZ file");
  const bool sets_units = has("units") || has("unit");
  if (sets_units && has("rad")) route.back().fail("angles must be in degrees, not Units=Rad");
  return sets_units && (has("au") || has("bohr")) ? LengthUnit::bohr : LengthUnit::angstrom;
}

/// Without what freezes or scans a variable, as in "r 0.96 F" and "r 0.96 S 5 0.1".
Words variable_words(const Line& line) {
  Words words = split(line.text, " \t=,");
  if ((words.size() == 3 && lower(words[2]) == "f") ||
      (words.size() == 5 && lower(words[2]) == "s")) {
    if (!parse_integer(words[1]) || line.text.find('=') != std::string_view::npos) words.resize(2);
  }
  return words;
}

bool defines_variable(const Line& line) {
  const Words words = variable_words(line);
  if (words.size() == 1) return words[0].ends_with(':');
  return words.size() == 2 && is_letter(words[0][0]) && parse_real(words[1]) &&
         (words[1] != "0" || line.text.find('=') != std::string_view::npos);
}

void add_orca_row(const Line& row, bool internal, PlainRows& rows) {
  std::string text = without_brackets(row.text);
  std::erase(text, '$');  // It marks a frozen coordinate.
  Words fields = columns(text);
  if (fields.empty()) return;
  const std::string ghost = "@" + std::string(fields[0]);
  if (fields.size() > 1 && fields[1] == ":") {
    fields.erase(fields.begin());
    fields[0] = ghost;
  }
  const std::string label = lower(fields[0]);
  if (label == "q" || text.find('>') != std::string::npos ||
      lower(text).find("z=") != std::string::npos || lower(text).find("z =") != std::string::npos) {
    row.fail("point charges, embedding potentials and changed nuclear charges are not supported");
  }
  if (label == "da" || label == "xx") fields[0] = "X";
  if (!internal) return rows.add(row, fields);
  if (fields.size() < 7) row.fail("expected an element, three atoms, a length and two angles");
  Words z_row{fields[0]};
  for (std::size_t k = 1; k <= 3 && row.integer(fields[k]) != 0; ++k)
    z_row.insert(z_row.end(), {fields[k], fields[k + 3]});
  rows.add(row, z_row);
}

/// Of `$eht charge=1 unpaired=1`, or xtb's `$chrg 1` and `$spin 1`.
void read_turbomole_state(const Line& line, const Words& words, Molecule& molecule) {
  for (std::size_t k = 0; k + 1 < words.size(); ++k) {
    if (words[k] == "$chrg" || (words[0] == "$eht" && words[k] == "charge"))
      molecule.charge = line.integer(words[k + 1]);
    if (words[k] == "$spin" || (words[0] == "$eht" && words[k] == "unpaired"))
      molecule.multiplicity = std::clamp(line.integer(words[k + 1]), 0, 1000) + 1;
  }
}

}  // namespace

std::optional<Molecule> read_gaussian_input(Lines lines, GeometryNotes& notes) {
  const std::vector<Line> route = gaussian_section(lines);
  const auto is_route = [](const Line& line) { return line.text.starts_with('#'); };
  if (std::ranges::none_of(route, is_route) || !(is_route(route[0]) || route[0].text[0] == '%'))
    return std::nullopt;
  const std::vector<Line> title = gaussian_section(lines);
  std::vector<Line> body = gaussian_section(lines);
  if (body.size() < 2 || !is_state_line(body[0])) {
    if (route[0].text[0] != '%') return std::nullopt;
    route.back().fail(
        "after this route, a Gaussian input needs a title, a blank line, the charge and "
        "multiplicity, and the atoms; a geometry in a checkpoint is not read");
  }
  const LengthUnit unit = gaussian_route(route);
  const bool is_z_matrix = columns(without_brackets(body[1].text)).size() == 1;
  for (auto more = gaussian_section(lines);
       is_z_matrix && !more.empty() && std::ranges::all_of(more, defines_variable);
       more = gaussian_section(lines)) {
    body.insert(body.end(), more.begin(), more.end());
  }
  PlainRows rows;
  for (auto row = body.begin() + 1; row != body.end(); ++row) {
    const std::string text = without_brackets(row->text);
    Words fields = defines_variable(*row) ? variable_words(*row) : columns(text);
    if (!is_z_matrix && fields.size() >= 5 && (fields[1] == "0" || fields[1] == "-1") &&
        parse_real(fields[4])) {
      fields.erase(fields.begin() + 1);  // It says whether the atom is frozen.
    }
    rows.add(*row, fields);
  }
  Molecule molecule = rows.molecule(unit, body[0]);
  const Words state = split(body[0].text, " \t,");
  molecule.charge = body[0].integer(state[0]);
  molecule.multiplicity = body[0].integer(state[1]);
  molecule.title = shortened(title.front().text, 200);
  notes.general.push_back(method_note(*std::ranges::find_if(route, is_route), "Gaussian"));
  return molecule;
}

std::optional<Molecule> read_orca_input(Lines lines, GeometryNotes& notes) {
  LengthUnit unit = LengthUnit::angstrom;
  std::optional<Line> start;
  std::optional<Line> units_in_block;
  std::optional<Molecule> state;
  PlainRows rows;
  bool internal = false;
  bool open = false;
  while (const auto line = lines.next("#")) {
    const std::string text = lower(line->text);
    const Words words = split(text, " \t*!");
    if (open) {
      open = !text.ends_with('*');
      add_orca_row({line->text.substr(0, line->text.find('*')), line->file, line->number}, internal,
                   rows);
    } else if (text.starts_with('!') && std::ranges::count(words, "bohrs") > 0) {
      unit = LengthUnit::bohr;
    } else if (std::ranges::count(words, "units") > 0 && std::ranges::count(words, "bohrs") > 0) {
      units_in_block = line;
    } else if (text.starts_with('*') && words.size() >= 3 && parse_integer(words[1])) {
      if (words[0].ends_with("file"))
        line->fail(
            "the atoms are in another file; give that one, with --charge and --multiplicity");
      internal = words[0].starts_with("int");
      if (!internal && words[0] != "xyz" && words[0] != "gzmt") continue;
      if (start) line->fail("a second geometry starts here; keep one a file");
      start = line;
      state = Molecule{{}, line->integer(words[1]), line->integer(words[2])};
      open = true;
    }
  }
  if (!start || !state) return std::nullopt;
  if (open) start->fail("this geometry has no closing *: the file is cut short");
  if (units_in_block && unit != LengthUnit::bohr)
    notes.general.push_back(units_in_block->located(
        "this unit is not applied, and the atoms are read in angstrom; for bohr write '! Bohrs'"));
  state->atoms = rows.molecule(unit, *start).atoms;
  notes.general.push_back(method_note(*start, "ORCA"));
  return state;
}

std::optional<Molecule> read_turbomole(Lines lines, GeometryNotes& notes) {
  if (const auto first = lines.peek(); !first || !first->text.starts_with('$')) return std::nullopt;
  Molecule molecule;
  LengthUnit unit = LengthUnit::bohr;
  std::optional<Line> start;
  PlainRows rows;
  bool open = false;
  while (const auto line = lines.next()) {
    const std::string text = lower(line->text);
    const Words words = split(text, " \t=");
    if (!text.starts_with('$')) {
      if (open && words.size() < 4) line->fail("expected x y z and an element");
      if (open) rows.add(*line, {words[3] == "q" ? "X" : words[3], words[0], words[1], words[2]});
      continue;
    }
    const std::string_view option = words.size() > 1 ? words[1] : "";
    if (words[0] == "$periodic" && option != "0") line->fail("periodic systems are not supported");
    read_turbomole_state(*line, words, molecule);
    if (words[0] == "$dft" || words[0] == "$atoms")
      notes.general = {method_note(*line, "Turbomole")};
    open = words[0] == "$coord";
    if (!open) continue;
    if (start) line->fail("a second geometry starts here; keep one a file");
    if (option == "file") line->fail("the atoms are in another file; give that one");
    if (option == "frac") line->fail("fractional coordinates are not supported");
    unit = find_length_unit(option).value_or(unit);
    start = line;
  }
  if (!start) return std::nullopt;
  if (open) start->fail("no $end follows: the file is cut short");
  molecule.atoms = rows.molecule(unit, *start).atoms;
  return molecule;
}

}  // namespace oepdh::detail
