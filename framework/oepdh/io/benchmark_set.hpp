#pragma once

#include <map>
#include <string>
#include <vector>

#include "oepdh/io/geometry.hpp"

namespace oepdh {

/// What a set's references are: reaction energies in kcal/mol, dipole lengths in debye,
/// polarizabilities in atomic units, or ionisation and excitation energies in eV.
enum class Quantity { energy, dipole, polarizability, ionisation, excitation };

struct Reactant {
  double coefficient = 1;  ///< Negative on the side of the educts.
  std::string molecule;
};

/// A weighted sum of the molecules' energies, or a property of one molecule.
struct Reaction {
  std::string name;
  double reference = 0;
  std::vector<Reactant> stoichiometry{};
  double weight = 1;                          ///< Of its squared error in a fit.
  std::map<std::string, double> published{};  ///< Others' results, by functional.
  int axis = 0;                               ///< Of a polarizability: 0, 1 or 2 for xx, yy or zz.
  bool is_triplet = false;  ///< An excitation is the lowest singlet, or the lowest triplet.
};

struct BenchmarkSet {
  std::string name;
  Quantity quantity = Quantity::energy;
  std::map<std::string, Molecule> molecules{};
  std::vector<Reaction> reactions{};
  std::vector<std::string> published{};  ///< The functionals of Reaction::published, in order.
  std::string description{};
  std::string citation{};
  std::vector<std::string> files{};              ///< All that were read.
  std::vector<std::string> warnings{};           ///< About its table.
  std::map<std::string, GeometryNotes> notes{};  ///< About its molecules, by name.
};

/// A bundled set, or a folder in the format of docs/sets.md. The result is valid. Throws InputError
/// with the file, the line and the cause.
BenchmarkSet load_benchmark_set(const std::string& name_or_folder,
                                LengthUnit unit = LengthUnit::angstrom);

/// Throws InputError for an unknown or impossible molecule, a name given twice, or a reaction that
/// does not balance its atoms. Charges need not balance, and bare nuclei may be left out.
void validate(const BenchmarkSet& set);

std::vector<std::string> bundled_sets();

}  // namespace oepdh
