#pragma once

#include <optional>
#include <string>
#include <vector>

#include "oepdh/system/basis_set.hpp"

namespace oepdh {

/// A set by name (bundled, in $OEPDH_BASIS_PATH, in psi4-data or in the Basis Set Exchange's Python
/// package) or from a Gaussian94, NWChem or Basis Set Exchange JSON file. "cc-pvtz,H=cc-pvdz" gives
/// an element a set of its own. An ECP in the file comes with it. Throws InputError for an unknown
/// set, a missing element, or a valence set without its ECP.
BasisSet load_basis(const std::string& name_or_file, const Molecule& molecule);

/// The same for a fitting or potential basis, which need not be able to hold the core orbitals.
BasisSet load_auxiliary_basis(const std::string& name_or_file, const Molecule& molecule);

/// The ECP alone that such a set has for an element, without its atom and centre. Throws InputError
/// if there is none.
CorePotential load_core_potential(const std::string& name_or_file, int atomic_number);

/// The published Coulomb and exchange fitting set for a contracted orbital basis, named as for
/// load_basis(), if there is one for every element.
std::optional<BasisSet> load_matching_fitting_basis(const std::string& orbital_basis,
                                                    const Molecule& molecule);

/// The same, if that set also fits the products of occupied and virtual orbitals that a correlation
/// energy is made of.
std::optional<BasisSet> load_correlation_fitting_basis(const std::string& orbital_basis,
                                                       const Molecule& molecule);

/// Whether a fitting set, named as for load_basis(), is known to fit those products badly.
bool fits_correlation_badly(const std::string& fitting_basis);

/// The files that load_basis() reads for this argument, so that no output replaces one.
std::vector<std::string> basis_files(const std::string& name_or_file);

struct BasisEntry {
  std::string name;
  std::string path;
  bool bundled = false;
};

/// Every set that a name finds: the bundled ones first, each group sorted.
std::vector<BasisEntry> list_basis_sets();

}  // namespace oepdh
