#pragma once

#include <string>

namespace oepdh {

/// A dielectric around the molecule, in the conductor-like polarizable continuum model (C-PCM).
struct Solvent {
  double permittivity = 1;  ///< Static, and relative to the vacuum's.
  std::string name{};
};

/// A common solvent, whatever the case, spaces and hyphens of its name; or a permittivity, such as
/// "78.4". Throws InputError for anything else.
Solvent find_solvent(const std::string& name_or_permittivity);

}  // namespace oepdh
