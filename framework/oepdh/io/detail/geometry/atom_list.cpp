#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <tuple>

#include "oepdh/io/detail/geometry/geometry_formats.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/limits.hpp"

namespace oepdh::detail {
namespace {

/// A repeat of the first rows' elements after a blank line may be a dimer or a second frame.
void refuse_uncounted_frames(const std::vector<Line>& rows, const std::vector<Atom>& atoms) {
  std::size_t gap = 1;
  while (gap < rows.size() && rows[gap].number == rows[gap - 1].number + 1) ++gap;
  if (gap < 2 || gap == rows.size() || rows.size() % gap != 0) return;
  for (std::size_t k = gap; k < atoms.size(); ++k) {
    if (atoms[k].nuclear_charge() != atoms[k - gap].nuclear_charge()) return;
  }
  rows[gap].fail(
      "this may be a second frame or more atoms of the first; start each frame with "
      "its number of atoms and a comment line");
}

/// Psi4's lines "CHARGE MULTIPLICITY": one for the whole, one for each fragment, or both.
class FragmentStates {
 public:
  void add(const Line& line, int charge, int multiplicity) {
    if (stated_ || has_atoms_) {
      line.fail(
          "give the charge and multiplicity once, before the atoms of the molecule or of a "
          "fragment that starts with --");
    }
    if (std::abs(charge) > 1000 || multiplicity < 0 || multiplicity > 1000)
      line.fail("no molecule has this charge and multiplicity");
    stated_ = {charge, multiplicity};
  }

  void add_atom() { has_atoms_ = true; }

  void end_fragment() {
    if (stated_ && !has_atoms_ && parts_.empty()) whole_ = stated_;
    if (has_atoms_) parts_.push_back(stated_);
    stated_.reset();
    has_atoms_ = false;
  }

  /// Fragments couple to the highest spin, as in Psi4.
  void apply(const Line& start, Molecule& molecule) const {
    State sum{0, 1};
    for (const auto& part : parts_) {
      if (part) sum = {sum.first + part->first, sum.second + part->second - 1};
    }
    const auto unstated = std::ranges::count_if(parts_, [](auto& part) { return !part; });
    if (!whole_ && unstated == std::ssize(parts_)) return;
    if (whole_ && unstated == 0 && whole_->first != sum.first)
      start.fail("the fragments' charges do not add up to that of the whole");
    std::tie(molecule.charge, molecule.multiplicity) = whole_.value_or(sum);
  }

 private:
  using State = std::pair<int, int>;

  std::optional<State> stated_;
  bool has_atoms_ = false;
  std::optional<State> whole_;
  std::vector<std::optional<State>> parts_;
};

/// Psi4's words on symmetry and orientation, which change no energy.
bool is_psi4_directive(const Words& words) {
  constexpr std::array directives{"symmetry", "no_com", "nocom", "no_reorient", "noreorient"};
  return std::ranges::count(directives, words.front()) > 0;
}

/// Moves to the inside of Psi4's block "molecule NAME { ... }" if there is one, and gives its head.
std::optional<Line> enter_psi4_block(Lines& lines) {
  for (Lines ahead = lines; const auto line = ahead.next();) {
    if (!psi4_molecule_name(*line)) continue;
    lines = ahead;
    return line;
  }
  return std::nullopt;
}

/// A comment above the rows may be about anything, so it is never applied.
void note_leading_comments(Lines lines, const Molecule& molecule, GeometryNotes& notes) {
  for (auto line = lines.next(""); line && !Lines(line->text, "").peek(); line = lines.next("")) {
    Molecule stated = molecule;
    GeometryNotes hints;
    read_state_in_comment(*line, stated, molecule.multiplicity == 0 ? notes : hints);
    const std::string note = line->located(
        "this comment's charge or multiplicity is not applied; "
        "write a line 'CHARGE MULTIPLICITY' before the atoms");
    if (stated.charge != molecule.charge) notes.on_charge = {note};
    if (stated.multiplicity > std::max(1, molecule.multiplicity)) notes.on_multiplicity = {note};
  }
}

/// In a Gaussian input, a second section of variables holds the constants. Here it may not.
void note_second_variables(const std::vector<Line>& rows, GeometryNotes& notes) {
  const auto before = std::ranges::adjacent_find(rows, [](const Line& first, const Line& second) {
    const auto variable = find_variable(first);
    return second.number > first.number + 1 && variable && parse_real(variable->value) &&
           find_variable(second);
  });
  if (before == rows.end()) return;
  notes.general.push_back(std::next(before)->located(
      "the variables from here on are not held constant in an optimisation, as they would be in "
      "a Gaussian input"));
}

}  // namespace

Molecule molecule_of_rows(const std::vector<Line>& rows, LengthUnit unit, const Line& start) {
  if (rows.empty()) start.fail("the geometry has no atoms");
  Molecule molecule = is_z_matrix(rows) ? z_matrix_molecule(rows) : Molecule{cartesian_atoms(rows)};
  if (molecule.atoms.size() > limits::atoms) {
    refuse_too_many_atoms(rows[limits::atoms]);
  }
  finish_frame(molecule, unit, rows[0]);
  return molecule;
}

Molecule parse_atom_list(Lines lines, LengthUnit unit, GeometryNotes& notes) {
  const Lines whole = lines;
  const std::optional<Line> block = enter_psi4_block(lines);
  if (block) {
    notes.general.push_back(lines.here().located(
        "only this molecule is read of the Psi4 input; --recipe and --basis choose the method"));
  }
  std::vector<Line> rows;
  FragmentStates states;
  bool fragments = false;
  for (auto line = lines.next(); !block || !line || line->text != "}"; line = lines.next()) {
    if (!line && block) lines.here().fail("the molecule has no closing }: the file is cut short");
    if (!line) break;
    const std::string text = lower(line->text);
    const Words words = split(text, " \t,;=");
    if (words.size() == 2 && (words[0] == "units" || words[0] == "unit")) {
      const auto named = find_length_unit(words[1]);
      if (!named) line->fail("the unit must be angstrom or bohr");
      unit = *named;
    } else if (words.size() == 2 && parse_integer(words[0]) && parse_integer(words[1])) {
      states.add(*line, line->integer(words[0]), line->integer(words[1]));
    } else if (text == "--") {
      fragments = true;
      states.end_fragment();
    } else if (rows.size() > 4 * limits::atoms) {
      refuse_too_many_atoms(*line);
    } else if (!words.empty() && !is_psi4_directive(words)) {
      rows.push_back(*line);
      states.add_atom();
    }
  }
  states.end_fragment();
  if (block) apply_psi4_script(*block, lines, rows, notes);
  Molecule molecule = molecule_of_rows(rows, unit, lines.here());
  if (!fragments && !is_z_matrix(rows)) refuse_uncounted_frames(rows, cartesian_atoms(rows));
  states.apply(rows[0], molecule);
  note_leading_comments(whole, molecule, notes);
  if (block) note_psi4_constraints(whole, molecule);
  if (!block) note_second_variables(rows, notes);
  return molecule;
}

}  // namespace oepdh::detail
