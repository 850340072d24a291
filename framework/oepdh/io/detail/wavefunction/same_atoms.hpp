#pragma once

#include <string>

#include "oepdh/system/molecule.hpp"

namespace oepdh::detail {

/// Throws InputError unless the file of orbitals at `path` has the atoms that were asked for.
void require_same_atoms(const Molecule& file, const Molecule& asked, const std::string& path);

}  // namespace oepdh::detail
