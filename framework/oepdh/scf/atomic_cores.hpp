#pragma once

#include "oepdh/scf/system.hpp"

namespace oepdh {

/// The core orbitals of the free atoms, one a column over the system's basis functions. The cores
/// are those of core_configuration().
const Matrix& atomic_cores(const System& system, bool active_outer_core = false);

}  // namespace oepdh
