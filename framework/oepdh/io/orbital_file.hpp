#pragma once

#include <optional>
#include <string>

#include "oepdh/pipeline/model.hpp"

namespace oepdh {

/// Whether a file is a TREXIO or a Molden file.
bool is_orbital_file(const std::string& path);

/// The determinant of such a file, in the system's basis. Natural orbitals give the Kohn–Sham
/// orbitals that invert_density() finds for them with `inversion`. Throws InputError unless the
/// file has the system's atoms and electrons, and the system's basis holds its orbitals.
GivenOrbitals load_orbitals(const std::string& path, const System& system,
                            const std::optional<OepModel>& inversion = {});

}  // namespace oepdh
