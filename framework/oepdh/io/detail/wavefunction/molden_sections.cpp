#include "oepdh/io/detail/wavefunction/molden_sections.hpp"

#include <algorithm>
#include <map>

#include "oepdh/io/detail/basis/basis_formats.hpp"
#include "oepdh/io/detail/geometry/geometry_formats.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/limits.hpp"
#include "oepdh/system/elements.hpp"

namespace oepdh::detail {
namespace {

struct MoldenSection {
  Line header;
  Lines body;

  /// Up to the next section.
  std::optional<Line> next() {
    const auto line = body.next();
    return line && !line->text.starts_with('[') ? line : std::nullopt;
  }
};

/// By name, in lower case and without the brackets.
using MoldenIndex = std::map<std::string, MoldenSection>;

bool says_the_same(MoldenSection a, MoldenSection b) {
  for (auto left = a.next(), right = b.next(); left || right; left = a.next(), right = b.next()) {
    if (!left || !right || left->text != right->text) return false;
  }
  return true;
}

/// Molpro repeats the whole file for the β orbitals; they get the name "second mo".
MoldenIndex index_molden(Lines lines) {
  MoldenIndex index;
  while (const auto line = lines.next()) {
    const auto close = line->text.find(']');
    if (!line->text.starts_with('[') || close == std::string_view::npos) continue;
    const std::string name = lower(line->text.substr(1, close - 1));
    const MoldenSection section{*line, lines};
    const auto [known, is_new] = index.emplace(name, section);
    if (is_new) continue;
    if ((name == "atoms" || name == "gto") && !says_the_same(known->second, section))
      line->fail("a second molecule starts here; keep one a file");
    if (name == "mo" && !index.emplace("second mo", section).second)
      line->fail("a third [MO] section starts here; keep one, or one for each spin");
  }
  return index;
}

/// PySCF's [core] has rows "ATOM : CORE ELECTRONS", and [Pseudo] "ELEMENT ATOM CHARGE".
void read_molden_cores(const MoldenIndex& index, Molecule& molecule) {
  for (const std::string name : {"core", "pseudo"}) {
    if (!index.contains(name)) continue;
    MoldenSection section = index.at(name);
    while (const auto row = section.next()) {
      const Words words = split(row->text, " \t:");
      const int number =
          words.size() == (name == "core" ? 2 : 3) ? row->integer(words.end()[-2]) : 0;
      if (number < 1 || number > std::ssize(molecule.atoms))
        row->fail("expected an atom's number and its ECP's electrons");
      Atom& atom = molecule.atoms[number - 1];
      const int stated = row->integer(words.back());
      if (stated < 0 || stated > atom.atomic_number) row->fail("the atom has no such ECP");
      atom.core_electrons = name == "core" ? stated : atom.atomic_number - stated;
    }
  }
}

/// `places` gets, for each number that the file gives an atom, its place in the molecule.
Molecule read_molden_atoms(MoldenSection section, std::map<int, int>& places) {
  const Words header = split(section.header.text, " \t[]()");
  const auto unit = find_length_unit(header.back());
  if (!unit) section.header.fail("[Atoms] must be followed by AU or Angs");
  Molecule molecule;
  while (const auto row = section.next()) {
    const Words words = split(row->text);
    if (words.size() != 6) row->fail("expected an element, its number, its charge and x y z");
    if (molecule.atoms.size() == limits::atoms) refuse_too_many_atoms(*row);
    Atom atom = atom_from_label(*row, words[0]);
    if (atom.atomic_number == 0)
      row->fail("a dummy atom must be left out, or be a ghost of an element");
    const int charge = row->integer(words[2]);
    atom.ghost = atom.ghost || charge == 0;
    if (charge < 0 || charge > atom.atomic_number)
      row->fail("{} cannot have the nuclear charge {}", element_symbol(atom.atomic_number), charge);
    if (!atom.ghost) atom.core_electrons = atom.atomic_number - charge;
    atom.position = {row->real(words[3]), row->real(words[4]), row->real(words[5])};
    places.emplace(parse_integer(words[1]).value_or(0), molecule.atoms.size());
    molecule.atoms.push_back(atom);
  }
  // Where the numbers are no use, the rows count.
  if (places.size() != molecule.atoms.size() || places.contains(0)) {
    places.clear();
    for (int a = 0; a < std::ssize(molecule.atoms); ++a) places[a + 1] = a;
  }
  finish_frame(molecule, *unit, section.header);
  return molecule;
}

bool is_marked_spherical(const MoldenIndex& index, int l) {
  if (l == 2) return index.contains("5d") || index.contains("5d7f") || index.contains("5d10f");
  if (l == 3) return index.contains("5d") || index.contains("5d7f") || index.contains("7f");
  return l != 4 || index.contains("9g");
}

/// "TYPE PRIMITIVES 1.00" and its rows. An atom's header is numbers too, so the count decides.
std::vector<Shell> read_molden_shell(const Line& header, MoldenSection& section) {
  const Words words = split(header.text);
  ShellTable table{shell_momenta(words[0])};
  if (table.momenta.empty() || words.size() < 2) header.fail("expected a shell such as 's 3 1.00'");
  if (table.momenta.back() > max_angular_momentum)
    header.fail("the shell is past the limit of l = {}", max_angular_momentum);
  const auto count = static_cast<std::size_t>(header.integer(words[1]));
  if (count > limits::primitives_per_shell)
    header.fail("the shell's primitives are past the limit of {}", limits::primitives_per_shell);
  while (table.exponents.size() < count) read_shell_row(header, section.next(), table);
  ElementBasis read;
  if (const auto fault = add_shells(table, read)) header.fail(*fault);
  return read.shells;
}

BasisSet read_molden_basis(const MoldenIndex& index, const Molecule& molecule,
                           std::map<int, int> places) {
  MoldenSection section = index.at("gto");
  BasisSet basis{"from " + std::string(section.header.file), {}};
  std::size_t functions = 0;
  int atom = -1;
  while (const auto line = section.next()) {
    if (const auto number = parse_integer(split(line->text)[0])) {
      const auto place = places.extract(*number);
      if (!place) line->fail("there is no such atom, or it has its shells already");
      atom = place.mapped();
      continue;
    }
    if (atom < 0) line->fail("expected an atom's number");
    for (Shell& shell : read_molden_shell(*line, section)) {
      functions += shell.size();
      shell.atom = atom;
      shell.centre = molecule.atoms[atom].position;
      basis.shells.push_back(std::move(shell));
    }
    if (functions > limits::molden_functions)
      line->fail("the basis is past the limit of {} functions", limits::molden_functions);
  }
  if (basis.shells.empty()) section.header.fail("[GTO] holds no shells");
  return basis;
}

void read_molden_coefficient(const Line& line, Index functions, MoldenOrbital& orbital) {
  const Words words = split(line.text);
  if (words.size() != 2)
    line.fail("expected a function's number and its coefficient; the file may be cut short");
  const Index function = line.integer(words[0]) - 1;
  if (function < 0 || function >= functions)
    line.fail("the basis has only {} functions", functions);
  if (!orbital.coefficients.empty() && function <= orbital.coefficients.back().first) {
    line.fail("an orbital's functions must come in rising order");
  }
  orbital.coefficients.emplace_back(function, line.real(words[1]));
}

void read_molden_orbitals(MoldenSection section, Index functions,
                          std::array<std::vector<MoldenOrbital>, 2>& orbitals) {
  const auto is_key = [](const Line& line) {
    return line.text.find('=') != std::string_view::npos;
  };
  for (auto line = section.next(); line;) {
    MoldenOrbital orbital{*line};
    bool has_occupation = false;
    int spin = 0;
    for (; line && is_key(*line); line = section.next()) {
      const std::string text = lower(line->text);
      const std::string_view value = trim(std::string_view(text).substr(text.find('=') + 1));
      if (text.starts_with("occup")) {
        orbital.occupation = line->real(value);
        has_occupation = true;
      } else if (text.starts_with("ene")) {
        orbital.energy = parse_real(value).value_or(NAN);
      } else if (text.starts_with("spin")) {
        if (value != "alpha" && value != "beta")
          line->fail("the spin must be Alpha or Beta; the file may be cut short");
        spin = value == "beta" ? 1 : 0;
      }
    }
    for (; line && !is_key(*line); line = section.next())
      read_molden_coefficient(*line, functions, orbital);
    if (orbital.coefficients.empty())
      orbital.start.fail("this orbital has no coefficients: the file is cut short");
    if (!has_occupation) orbital.start.fail("this orbital has no Occup=");
    if (std::ssize(orbitals[spin]) == functions)
      orbital.start.fail("one spin has more orbitals than the {} basis functions", functions);
    orbitals[spin].push_back(std::move(orbital));
  }
}

}  // namespace

MoldenSections parse_molden_sections(std::string_view text, std::string_view name) {
  const MoldenIndex index = index_molden(Lines(text, name));
  for (const char* section : {"Atoms", "GTO", "MO"}) {
    if (index.contains(lower(section))) continue;
    throw InputError(
        "{} has no [{}] section: it is cut short, or no Molden file of Gaussian orbitals", name,
        section);
  }
  MoldenSections file;
  std::map<int, int> places;
  file.molecule = read_molden_atoms(index.at("atoms"), places);
  read_molden_cores(index, file.molecule);
  file.basis = read_molden_basis(index, file.molecule, places);
  for (int l = 0; l <= max_angular_momentum; ++l)
    file.spherical.at(l) = is_marked_spherical(index, l);
  Index most_functions = 0;
  for (const Shell& shell : file.basis.shells) most_functions += (shell.l + 1) * (shell.l + 2) / 2;
  read_molden_orbitals(index.at("mo"), most_functions, file.orbitals);
  if (index.contains("second mo")) {
    decltype(file.orbitals) second;
    read_molden_orbitals(index.at("second mo"), most_functions, second);
    for (const std::size_t spin : {0, 1}) {
      if (second.at(spin).empty()) continue;
      if (!file.orbitals.at(spin).empty())
        index.at("second mo")
            .header.fail("a second molecule or set of orbitals starts here; keep one");
      file.orbitals.at(spin) = std::move(second.at(spin));
    }
  }
  if (file.orbitals[0].empty())
    index.at("mo").header.fail("[MO] holds no Alpha orbital: the file may be cut short");
  for (const auto& spin : file.orbitals) {
    for (const MoldenOrbital& orbital : spin)
      file.highest_function =
          std::max(file.highest_function, orbital.coefficients.back().first + 1);
  }
  return file;
}

}  // namespace oepdh::detail
