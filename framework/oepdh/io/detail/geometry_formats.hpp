#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "oepdh/io/detail/lines.hpp"
#include "oepdh/io/geometry.hpp"

namespace oepdh::detail {

/// The atom, at the origin, that a label such as "C", "c12", "6" or "@He" stands for.
/// A dummy ("X") has the atomic number 0.
std::optional<Atom> find_atom_label(std::string_view label);
/// The same, or line.fail() with the nearest symbol.
Atom atom_from_label(const Line& line, std::string_view label);

/// The unit that a word such as "bohr", "au" or "Angstrom" names.
std::optional<LengthUnit> find_length_unit(std::string_view word);

/// Scales the positions from `unit` to bohr and drops the dummies. `start` is for messages.
void finish_frame(Molecule& molecule, LengthUnit unit, const Line& start);

/// Whether a row is a label and at least three numbers.
bool is_cartesian_row(const Words& fields);
/// The atoms of rows `label x y z ...`, in the file's unit.
std::vector<Atom> cartesian_atoms(const std::vector<Line>& rows);

/// The number that opens an XYZ frame, if the line is one.
std::optional<int> atom_count(const Line& line);

/// Frames of a count, a comment and rows. `comments` gets each frame's.
std::vector<Molecule> parse_xyz(Lines lines, LengthUnit unit, GeometryNotes& notes,
                                std::vector<Line>* comments = nullptr);
/// Cartesian or Z-matrix rows without a count.
Molecule parse_atom_list(Lines lines, LengthUnit unit, GeometryNotes& notes);
/// The atoms of Cartesian or Z-matrix rows, in bohr and without dummies.
std::vector<Atom> atoms_of_rows(const std::vector<Line>& rows, LengthUnit unit, const Line& start);

/// Applies what a comment states of the charge and the multiplicity, and notes what it hints at.
void read_state_in_comment(const Line& comment, Molecule& molecule, GeometryNotes& notes);

// Each gives nothing for a file of another format.
std::optional<Molecule> read_gaussian_input(Lines lines, GeometryNotes& notes);
std::optional<Molecule> read_orca_input(Lines lines, GeometryNotes& notes);
std::optional<Molecule> read_turbomole(Lines lines, GeometryNotes& notes);

bool is_molfile(Lines lines);
/// Each record of a MOL or SDF file.
std::vector<Molecule> parse_molfile(Lines lines, GeometryNotes& notes);
bool is_pdb(Lines lines);
/// Each model.
std::vector<Molecule> parse_pdb(Lines lines, GeometryNotes& notes);

/// Throws InputError, with a way to convert it, if the text is in a format that we do not read.
void refuse_foreign_geometry(std::string_view text, std::string_view name);

/// The atoms of Z-matrix rows, in the file's unit. The variables' definitions may follow them.
std::vector<Atom> z_matrix_atoms(const std::vector<Line>& rows);
/// A QCSchema molecule, or the molecule of an AtomicInput or AtomicResult.
Molecule parse_qcschema_molecule(std::string_view text, std::string_view name);

}  // namespace oepdh::detail
