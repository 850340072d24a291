#include "oepdh/scf/detail/atomic_guess.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "oepdh/scf/context.hpp"
#include "oepdh/scf/detail/loop.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/numerics.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"
#include "oepdh/system/configuration.hpp"

namespace oepdh::detail {
namespace {

/// Fills each angular momentum from the bottom, and spreads an open shell evenly.
Filling spherical_filling(const BasisSet& basis, const Configuration& atom) {
  return [&basis, atom](int /*channel*/, const Matrix& coefficients) {
    Vector occupations(coefficients.cols());
    for (Index p = 0; const OrbitalLabel& label : label_orbitals(basis, coefficients)) {
      const double shells = atom.electrons[label.l] / (4.0 * label.l + 2);
      occupations[p++] = std::clamp(shells - label.shells_below, 0.0, 1.0);
    }
    return occupations;
  };
}

/// Spin-averaged Hartree–Fock.
Orbitals solve_atom(const Atom& nucleus, const Configuration& electrons, const BasisSet& basis,
                    bool is_guess) {
  const SerialScope serial;
  // The filling sets the electrons; with one nominal electron no basis is too small.
  const System atom({{{nucleus.atomic_number, {}}}, nucleus.nuclear_charge() - 1}, basis,
                    {.accuracy = is_guess ? Accuracy::fast : Accuracy::standard});
  const LoopSettings settings{
      .tolerance = is_guess ? numerics.guess.tolerance : Numerics::Tolerance{1e-6, 1},
      .filling = spherical_filling(basis, electrons),
      .max_iterations = is_guess ? numerics.guess.most_atomic_iterations : 100};
  const Matrix& x = atom.orthonormal_basis();
  const auto filled = [&](const Matrix& fock) {
    return filled_orbitals(diagonalise(transform(fock, x)), x, settings.filling, 0);
  };
  const auto hartree_fock = [&](const Wavefunction& wavefunction, double /*density_change*/) {
    const Context context(atom, wavefunction);
    return KohnSham{{atom.core_hamiltonian() + context.coulomb() - context.exchange(0)}};
  };
  // The density of a bare heavy nucleus screens it so well that the d shell comes unbound, and DIIS
  // may not find it again. Short steps screen it gradually.
  Matrix fock = atom.core_hamiltonian();
  for (int step = 0; nucleus.atomic_number > 18 && step < numerics.guess.screening_steps; ++step)
    fock += numerics.guess.screening_share * (hartree_fock({filled(fock)}, 0).matrices[0] - fock);
  return iterate(atom, {filled(fock)}, hartree_fock, settings).wavefunction[0];
}

/// The shells of one atom that its ground state can occupy, moved to the origin.
struct AtomicProblem {
  Atom nucleus;
  Configuration electrons;
  BasisSet basis;
  std::vector<Index> functions;  ///< Where they lie in the molecule's basis.

  AtomicProblem(const System& system, int atom) : nucleus(system.molecule().atoms[atom]) {
    if (nucleus.ghost) return;
    electrons = without_core(neutral_configuration(nucleus.atomic_number), nucleus.core_electrons);
    for (const CorePotential& own : system.basis().core_potentials) {
      if (own.atom == atom)
        basis.core_potentials.push_back({own.core_electrons, own.local_l, own.terms});
    }
    Index offset = 0;
    for (const Shell& shell : system.basis().shells) {
      if (shell.atom == atom && shell.l < 4 && electrons.electrons[shell.l] > 0) {
        basis.shells.push_back({shell.l, shell.exponents, shell.coefficients});
        for (int m = 0; m < shell.size(); ++m) functions.push_back(offset + m);
      }
      offset += shell.size();
    }
  }

  [[nodiscard]] bool same_as(const AtomicProblem& other) const {
    return nucleus.atomic_number == other.nucleus.atomic_number &&
           nucleus.core_electrons == other.nucleus.core_electrons &&
           std::equal(basis.shells.begin(), basis.shells.end(), other.basis.shells.begin(),
                      other.basis.shells.end(), [](const Shell& a, const Shell& b) {
                        return a.l == b.l && a.exponents == b.exponents &&
                               a.coefficients == b.coefficients;
                      });
  }
};

Orbitals side_by_side(const System& system, bool is_guess) {
  const Phase phase("atomic guess");
  std::vector<std::pair<AtomicProblem, Orbitals>> solved;
  Orbitals all{Matrix(system.basis().size(), 0), {}, {}};
  for (int atom = 0; atom < std::ssize(system.molecule().atoms); ++atom) {
    const AtomicProblem problem(system, atom);
    if (problem.functions.empty()) continue;
    auto known = std::find_if(solved.begin(), solved.end(),
                              [&](const auto& entry) { return entry.first.same_as(problem); });
    if (known == solved.end()) {
      known = solved.emplace(
          known, problem, solve_atom(problem.nucleus, problem.electrons, problem.basis, is_guess));
    }
    const Matrix own = known->second.weighted_occupied();
    all.coefficients.conservativeResize(Eigen::NoChange, all.size() + own.cols());
    auto added = all.coefficients.rightCols(own.cols());
    added.setZero();
    for (Index row = 0; row < own.rows(); ++row) added.row(problem.functions[row]) = own.row(row);
  }
  all.energies = Vector::Zero(all.size());
  all.occupations = Vector::Ones(all.size());
  return all;
}

}  // namespace

std::vector<OrbitalLabel> label_orbitals(const BasisSet& basis, const Matrix& coefficients) {
  std::vector<OrbitalLabel> functions;
  for (const Shell& shell : basis.shells) {
    for (int m = -shell.l; m <= shell.l; ++m) functions.push_back({shell.atom, shell.l, m});
  }
  std::vector<OrbitalLabel> labels;
  std::map<std::pair<int, int>, int> seen;
  for (const auto orbital : coefficients.colwise()) {
    Index largest = 0;
    orbital.cwiseAbs().maxCoeff(&largest);
    OrbitalLabel& label = labels.emplace_back(functions[largest]);
    label.shells_below = seen[{label.atom, label.l}]++ / (2 * label.l + 1);
  }
  return labels;
}

Orbitals atomic_densities(const System& system) {
  return system.cached(cache_key<struct AtomicDensities>(), [&] {
    // Threads round the atoms' own SCF differently on each rank.
    const Orbitals own = side_by_side(system, true);
    return Orbitals{system.agreed(own.coefficients), system.agreed(own.energies),
                    system.agreed(own.occupations)};
  });
}

Orbitals converged_atomic_densities(const System& system) { return side_by_side(system, false); }

}  // namespace oepdh::detail
