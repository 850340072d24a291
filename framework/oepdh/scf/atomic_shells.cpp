#include "oepdh/scf/atomic_shells.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include "oepdh/scf/detail/atomic_guess.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/system/configuration.hpp"
#include "oepdh/system/elements.hpp"

namespace oepdh {
namespace {

/// A shell counts as whole above this share, and as absent under 1 less this.
constexpr double whole_shell_share = 0.8;

int principal_number(const Atom& atom, const detail::OrbitalLabel& label) {
  const Configuration all = neutral_configuration(atom.atomic_number);
  const int in_ecp =
      all.electrons.at(label.l) - without_core(all, atom.core_electrons).electrons.at(label.l);
  return label.l + 1 + label.shells_below + in_ecp / (4 * label.l + 2);
}

/// For each atom, " 1s 2s 2p" or the like.
std::vector<std::string> shells_by_atom(const System& system, const Matrix& orbitals) {
  const std::vector<Atom>& atoms = system.molecule().atoms;
  const Matrix atomic = detail::atomic_densities(system).coefficients;
  const Matrix overlaps = product(system.overlap(), atomic);
  const Vector held = product_tn(orbitals, overlaps).colwise().squaredNorm();
  std::vector<std::map<std::pair<int, int>, double>> shares(atoms.size());
  for (Index p = 0; const auto& label : detail::label_orbitals(system.basis(), atomic)) {
    shares[label.atom][{principal_number(atoms[label.atom], label), label.l}] +=
        held[p] / atomic.col(p).dot(overlaps.col(p)) / (2 * label.l + 1);
    ++p;
  }
  std::vector<std::string> texts(atoms.size());
  for (std::size_t a = 0; a < atoms.size(); ++a) {
    for (const auto& [shell, share] : shares[a]) {
      if (share < 1 - whole_shell_share) continue;
      texts[a] += fmt::format(" {}{}", shell.first, "spdf"[shell.second]);
      if (share < whole_shell_share) texts[a] += fmt::format(" ({:.0f} %)", 100 * share);
    }
  }
  return texts;
}

}  // namespace

std::string atomic_shells_in(const System& system, const Matrix& orbitals) {
  const std::vector<Atom>& atoms = system.molecule().atoms;
  const std::vector<std::string> texts = shells_by_atom(system, orbitals);
  std::vector<std::string> parts;
  for (std::size_t a = 0; a < atoms.size(); ++a) {
    bool is_like_all = true;
    for (std::size_t b = 0; b < atoms.size(); ++b) {
      if (atoms[b].atomic_number == atoms[a].atomic_number && !atoms[b].ghost)
        is_like_all = is_like_all && texts[b] == texts[a];
    }
    const std::string part = fmt::format("{}{}{}", element_symbol(atoms[a].atomic_number),
                                         is_like_all ? "" : std::to_string(a + 1), texts[a]);
    if (!texts[a].empty() && std::ranges::count(parts, part) == 0) parts.push_back(part);
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

}  // namespace oepdh
