#pragma once

#include <string>
#include <vector>

namespace oepdh {

struct EnergyCurve {
  std::vector<double> positions;
  std::vector<double> energies;  ///< In hartree.
};

/// A table with a position and a total energy in each row, perhaps under a header. Throws
/// InputError with the line and the cause.
EnergyCurve load_energy_curve(const std::string& path);

}  // namespace oepdh
