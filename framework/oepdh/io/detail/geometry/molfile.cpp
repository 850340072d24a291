#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "oepdh/io/detail/geometry/geometry_formats.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/limits.hpp"

// MDL's MOL and SDF files, in the versions V2000 and V3000.
namespace oepdh::detail {
namespace {

struct DrawnAtom {
  Atom atom;
  int charge = 0;
  int radical = 0;  ///< 1, 2 and 3 for a singlet, doublet and triplet centre.
  double bonds = 0;
  int mass_difference = 0;
  Line row{};
};

bool has_version(const Line& counts) {
  const std::string text = lower(counts.text);
  return text.ends_with("v2000") || text.ends_with("v3000");
}

/// Without a version, it is whole numbers before a row "x y z element".
bool is_counts_line(const Line& line, const Lines& rest) {
  if (!is_digit(line.text[0])) return false;
  if (has_version(line)) return true;
  const auto row = rest.peek("");
  if (!row || line.text.size() < 4 ||
      line.text.find_first_not_of("0123456789 \t") != line.text.npos)
    return false;
  const Words words = split(row->text);
  return words.size() >= 4 && is_letter(words[3][0]) &&
         std::all_of(words.begin(), words.begin() + 3, [](std::string_view word) {
           return parse_real(word) && !parse_integer(word);
         });
}

/// The first two numbers of a row, which are three columns wide and may touch.
std::pair<int, int> narrow_pair(const Line& row) {
  const Words words = split(row.text);
  if (words[0].size() > 3 && words[0].size() <= 6) {
    const std::size_t cut = words[0].size() - 3;
    return {row.integer(words[0].substr(0, cut)), row.integer(words[0].substr(cut))};
  }
  if (words.size() < 2) row.fail("expected two numbers");
  return {row.integer(words[0]), row.integer(words[1])};
}

class MolRecord {
 public:
  MolRecord(const Line& counts, Lines& lines, GeometryNotes& notes) : counts_(counts) {
    const auto next = [&] {
      const auto line = lines.next("");
      if (!line) counts.fail("this record has no 'M  END': the file is cut short");
      return *line;
    };
    const auto [atoms, bonds] = narrow_pair(counts);
    for (int k = 0; k < atoms; ++k) read_atom(next());
    for (int k = 0; k < bonds; ++k) read_bond(next());
    // Files from before V2000 have no end either.
    const auto is_over = [&] {
      const auto line = lines.peek("");
      return !has_version(counts) && (!line || line->text.starts_with("$$$$"));
    };
    while (!is_over()) {
      if (!read_property(next())) return;
    }
    if (!notes.general.empty()) return;
    notes.general.push_back(
        counts.located("this record has no 'M  END'; if it is cut short, charges may be lost"));
  }

  [[nodiscard]] Molecule molecule() const {
    Molecule molecule;
    int unpaired = 0;
    for (const DrawnAtom& one : atoms_) {
      Atom& atom = molecule.atoms.emplace_back(one.atom);
      if (one.mass_difference != 0) set_mass(one.row, atom, shifted_mass(one));
      molecule.charge += one.charge;
      unpaired += std::max(0, one.radical - 1);
    }
    if (unpaired > 0) molecule.multiplicity = unpaired + 1;
    finish_frame(molecule, LengthUnit::angstrom, counts_);
    return molecule;
  }

  /// By the usual valences, as programs that draw molecules count them.
  [[nodiscard]] int missing_hydrogens() const {
    static const std::map<int, int> valences{{5, 3},  {6, 4},  {7, 3},  {8, 2}, {9, 1},
                                             {14, 4}, {15, 3}, {16, 2}, {17, 1}};
    int missing = 0;
    for (const auto& [atom, charge, radical, bonds, mass_difference, row] : atoms_) {
      const auto usual = valences.find(atom.atomic_number - charge);
      if (usual == valences.end() || atom.atomic_number > 17) continue;
      const int unbonded = radical == 0 ? 0 : radical == 2 ? 1 : 2;
      missing += std::max(0, usual->second - unbonded - static_cast<int>(std::ceil(bonds)));
    }
    return missing;
  }

 private:
  static int small_integer(const Line& row, std::string_view word) {
    const int value = row.integer(word);
    if (value < -15 || value > 15)
      row.fail(in_quotes(word) + " is no charge, spin or mass difference");
    return value;
  }

  /// The difference is from the rounded atomic weight or from the commonest isotope, by the
  /// program. Up to cobalt these are the same.
  static double shifted_mass(const DrawnAtom& one) {
    const int z = one.atom.atomic_number;
    if (z > 27) one.row.fail("programs disagree on this mass difference; write a line 'M  ISO'");
    return mass_of_isotope(
        one.row, z, static_cast<int>(std::lround(atom_mass(one.atom))) + one.mass_difference);
  }

  static void set_isotope(const Line& row, std::string_view word, DrawnAtom& one) {
    if (parse_integer(word) == 0) return;
    set_mass(row, one.atom, mass_in_word(row, one.atom.atomic_number, word));
  }

  DrawnAtom& add_atom(const Line& row, std::string_view label, const std::string_view* place) {
    if (atoms_.size() == limits::atoms) refuse_too_many_atoms(row);
    DrawnAtom& one = atoms_.emplace_back(DrawnAtom{atom_from_label(row, label)});
    if (one.atom.atomic_number == 0) row.fail("a query atom stands for no element");
    one.atom.position = {row.real(place[0]), row.real(place[1]), row.real(place[2])};
    return one;
  }

  DrawnAtom& numbered(const Line& row, int number) {
    if (number < 1 || number > std::ssize(atoms_)) row.fail("there is no such atom");
    return atoms_[number - 1];
  }

  void add_bond(const Line& row, std::pair<int, int> ends, int type) {
    for (const int end : {ends.first, ends.second})
      numbered(row, end).bonds += type == 4 ? 1.5 : type > 4 ? 1 : std::max(type, 0);
  }

  void read_atom(const Line& row) {
    const Words words = split(row.text);
    if (words.size() < 4) row.fail("expected x y z and an element");
    DrawnAtom& one = add_atom(row, words[3], words.data());
    one.row = row;
    one.mass_difference = words.size() > 4 ? small_integer(row, words[4]) : 0;
    const int code = words.size() > 5 ? small_integer(row, words[5]) : 0;
    one.charge = code == 0 ? 0 : 4 - code;
    one.radical = code == 4 ? 2 : 0;
  }

  void read_bond(const Line& row) {
    const Words words = split(row.text);
    const std::size_t type = words[0].size() > 3 ? 1 : 2;
    if (words.size() <= type) row.fail("expected two atoms and the type of their bond");
    add_bond(row, narrow_pair(row), row.integer(words[type]));
  }

  /// False at the record's end.
  bool read_property(const Line& row) {
    const std::string text = lower(row.text);
    const Words words = split(text, " \t=");
    if (words.size() < 2 || words[0] != "m") return true;
    if (words[1] == "v30") read_v3000(row, words);
    if (words[1] == "iso") read_isotopes(row, words);
    if (words[1] != "chg" && words[1] != "rad") return words[1] != "end";
    // The first such line replaces all that the atoms' rows said.
    if (!std::exchange(has_properties_, true)) {
      for (DrawnAtom& one : atoms_) one.charge = one.radical = 0;
    }
    for (std::size_t k = 3; k + 1 < words.size(); k += 2) {
      DrawnAtom& one = numbered(row, row.integer(words[k]));
      (words[1] == "chg" ? one.charge : one.radical) = small_integer(row, words[k + 1]);
    }
    return true;
  }

  /// Such a line replaces all mass differences.
  void read_isotopes(const Line& row, const Words& words) {
    for (DrawnAtom& one : atoms_) one.mass_difference = 0;
    for (std::size_t k = 3; k + 1 < words.size(); k += 2)
      set_isotope(row, words[k + 1], numbered(row, row.integer(words[k])));
  }

  void read_v3000(const Line& row, const Words& words) {
    if (words.size() == 4 && (words[2] == "begin" || words[2] == "end")) {
      block_ = words[2] == "begin" ? words[3] : "";
    } else if (block_ == "atom") {
      if (words.size() < 7 || words.back().ends_with('-') ||
          row.integer(words[2]) != std::ssize(atoms_) + 1)
        row.fail("expected the next atom's number, element and x y z, on one line");
      DrawnAtom& one = add_atom(row, words[3], &words[4]);
      for (std::size_t k = 7; k + 1 < words.size(); ++k) {
        if (words[k] == "chg") one.charge = small_integer(row, words[k + 1]);
        if (words[k] == "mass") set_isotope(row, words[k + 1], one);
        if (words[k] == "rad") one.radical = small_integer(row, words[k + 1]);
      }
    } else if (block_ == "bond" && words.size() >= 6) {
      add_bond(row, {row.integer(words[4]), row.integer(words[5])}, row.integer(words[3]));
    }
  }

  Line counts_;
  std::vector<DrawnAtom> atoms_;
  bool has_properties_ = false;
  std::string block_;
};

/// The header's second line has "2D" or "3D" after the program and the date.
bool header_says(const std::vector<Line>& header, std::string_view dimensions) {
  return std::ranges::any_of(header, [&](const Line& line) {
    const std::string text = lower(line.text);
    return std::ranges::any_of(split(text), [&](auto word) { return word.ends_with(dimensions); });
  });
}

void judge_drawing(const Line& counts, const std::vector<Line>& header, const Molecule& molecule,
                   int missing_hydrogens, GeometryNotes& notes) {
  const std::string remedy = "make a structure of it, as with: obabel FILE -h --gen3d -O new.xyz";
  const bool flat =
      molecule.atoms.size() > 1 &&
      std::ranges::all_of(molecule.atoms, [](auto& atom) { return atom.position[2] == 0; });
  if (flat && header_says(header, "2d")) counts.fail("this is a flat drawing (2D); " + remedy);
  if (flat && !header_says(header, "3d"))
    notes.general.push_back(counts.located("every z is 0. If this is a flat drawing, " + remedy));
  if (missing_hydrogens == 0) return;
  const std::string fault =
      fmt::format("the bonds leave room for {} more hydrogen atoms", missing_hydrogens);
  const bool has_none = std::ranges::count(molecule.atoms, 1, &Atom::atomic_number) == 0;
  if (has_none && missing_hydrogens > 2) counts.fail(fault + ", and there are none; " + remedy);
  notes.general.push_back(counts.located(fault + ", which are not added"));
}

/// A data item of an SDF record is a line "> <NAME>" and its value.
void note_state_in_data(const Line& line, const Lines& rest, const Molecule& molecule,
                        GeometryNotes& notes) {
  const std::size_t open = line.text.find('<');
  const auto value = rest.peek("");
  if (!line.text.starts_with('>') || open == line.text.npos || !value ||
      !parse_integer(value->text))
    return;
  const std::string item = fmt::format(
      "{}={}", line.text.substr(open + 1, line.text.find('>', open) - open - 1), value->text);
  note_other_state({item, line.file, line.number}, molecule, notes);
}

}  // namespace

bool is_molfile(Lines lines) {
  for (int k = 0; k < 5; ++k) {
    if (const auto line = lines.next(""); line && is_counts_line(*line, lines)) return true;
  }
  return false;
}

std::vector<Molecule> parse_molfile(Lines lines, GeometryNotes& notes) {
  std::vector<Molecule> records;
  std::vector<Line> header;
  bool in_data = false;
  while (const auto line = lines.next("")) {
    if (in_data) {
      in_data = !line->text.starts_with("$$$$");
      if (in_data && is_counts_line(*line, lines)) line->fail("a line $$$$ must part two records");
      note_state_in_data(*line, lines, records.back(), notes);
    } else if (!is_counts_line(*line, lines)) {
      header.push_back(*line);
    } else {
      if (records.size() == limits::frames)
        line->fail("the frames are past the limit of {}", limits::frames);
      const MolRecord record(*line, lines, notes);
      judge_drawing(*line, header, records.emplace_back(record.molecule()),
                    record.missing_hydrogens(), notes);
      header.clear();
      in_data = true;
    }
  }
  if (!header.empty())
    header.front().fail("this record has no line of counts: the file is cut short");
  return records;
}

}  // namespace oepdh::detail
