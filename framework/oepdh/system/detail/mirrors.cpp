#include "oepdh/system/detail/mirrors.hpp"

namespace oepdh::detail {
namespace {

Planes shared_planes(const Position& first, const Position& second) {
  Planes planes = 0;
  for (int axis = 0; axis < 3; ++axis) planes |= first[axis] == second[axis] ? 1 << axis : 0;
  return planes;
}

}  // namespace

Planes mirror_planes(const BasisSet& basis) {
  Planes planes = basis.shells.empty() ? 0 : 7;
  for (const Shell& shell : basis.shells)
    planes &= shared_planes(shell.centre, basis.shells[0].centre);
  return planes;
}

Planes mirror_planes(const BasisSet& basis, const Molecule& molecule) {
  Planes planes = mirror_planes(basis);
  for (const Atom& atom : molecule.atoms) {
    if (planes != 0) planes &= shared_planes(atom.position, basis.shells[0].centre);
  }
  return planes;
}

std::vector<Planes> function_parities(const BasisSet& basis) {
  std::vector<Planes> parities;
  for (const Shell& shell : basis.shells) {
    for (int m = -shell.l; m <= shell.l; ++m) {
      const int y = m < 0 ? 1 : 0;
      const int z = (shell.l + m) % 2;
      parities.push_back((shell.l + y + z) % 2 + 2 * y + 4 * z);
    }
  }
  return parities;
}

}  // namespace oepdh::detail
