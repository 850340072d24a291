#include "oepdh/scf/system.hpp"

#include <utility>

#include "oepdh/integrals/one_electron.hpp"
#include "oepdh/scf/detail/core_potentials/core_potentials.hpp"
#include "oepdh/scf/detail/precision.hpp"
#include "oepdh/scf/detail/stored_integrals.hpp"
#include "oepdh/support/detail/process_limits.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh {
namespace {

struct WholeFactors {
  SymmetricStack stack;
};

}  // namespace

System::System(Molecule molecule, BasisSet basis, Settings settings)
    : molecule_(std::move(molecule)), basis_(std::move(basis)), settings_(std::move(settings)) {
  for (Atom& atom : molecule_.atoms) atom.core_electrons = 0;
  for (const CorePotential& potential : basis_.core_potentials) {
    molecule_.atoms.at(potential.atom).core_electrons = potential.core_electrons;
  }
  validate(molecule_);
  if (settings_.solvent && !(settings_.solvent->permittivity >= 1))
    throw InputError("a solvent's permittivity is 1 or more");
  if (settings_.memory == 0) settings_.memory = memory_limit() / 4 * 3;
  if (const auto left = detail::address_space_left())
    settings_.memory = std::min(settings_.memory, *left / 4 * 3 + 1);
  if (basis_.size() < molecule_.spin_counts()[0]) refuse_small_basis(basis_.size());
}

void System::refuse_small_basis(Index orbitals) const {
  throw InputError(
      "the basis '{}' gives {} orbitals, too few for {} electrons of one spin; use a larger basis, "
      "or check the charge and the multiplicity",
      basis_.name, orbitals, molecule_.spin_counts()[0]);
}

const Matrix& System::overlap() const {
  return cached(cache_key<struct Overlap>(), [&] { return overlap_matrix(basis_); });
}

const Matrix& System::orthonormal_basis() const {
  return cached(cache_key<struct OrthonormalBasis>(), [&] {
    const bool dense_atom = basis_.is_generated() && molecule_.atoms.size() == 1;
    Matrix orthonormal =
        orthonormalise(overlap(), dense_atom ? numerics.integrals.dependence_of_dense_atom
                                             : numerics.integrals.dependence);
    if (orthonormal.cols() < molecule_.spin_counts()[0]) refuse_small_basis(orthonormal.cols());
    return orthonormal;
  });
}

const Matrix& System::core_hamiltonian() const {
  return cached(cache_key<struct CoreHamiltonian>(), [&] {
    Matrix core = kinetic_matrix(basis_) + nuclear_attraction_matrix(basis_, molecule_);
    if (!basis_.core_potentials.empty()) core += detail::core_potential_matrix(basis_);
    for (int axis = 0; axis < 3; ++axis) {
      if (settings_.field[axis] != 0) core += settings_.field[axis] * position()[axis];
    }
    return team_.broadcast(std::move(core));
  });
}

double System::nuclear_energy() const {
  double energy = molecule_.nuclear_repulsion();
  for (const Atom& atom : molecule_.atoms) {
    for (int axis = 0; axis < 3; ++axis) {
      energy -= atom.nuclear_charge() * atom.position[axis] * settings_.field[axis];
    }
  }
  return energy;
}

const std::array<Matrix, 3>& System::position() const {
  return cached(cache_key<struct PositionMatrices>(), [&] { return position_matrices(basis_); });
}

Position System::dipole(const Matrix& density) const {
  Position moment{};
  for (int axis = 0; axis < 3; ++axis) {
    moment[axis] = -inner(density, position()[axis]);
    for (const Atom& atom : molecule_.atoms) {
      moment[axis] += atom.nuclear_charge() * atom.position[axis];
    }
  }
  return moment;
}

const SymmetricStack& System::repulsion(const Interaction& interaction) const {
  const SymmetricStack& own = own_repulsion(interaction);
  if (team_.is_alone()) return own;
  const auto joined = [&] {
    return WholeFactors{{own.dimension(), own.elements(),
                         team_.join_columns(own.values(), factor_count(interaction))}};
  };
  return cached(cache_key<WholeFactors>(interaction), joined).stack;
}

Matrix System::coulomb(const MatrixView& density, const Interaction& interaction) const {
  return team_.sum(coulomb_matrix(own_repulsion(interaction), density));
}

Matrix System::exchange(const MatrixView& left, const MatrixView& right,
                        const Interaction& interaction) const {
  return team_.sum(exchange_matrix(own_repulsion(interaction), left, right));
}

Vector System::contract(const MatrixView& density) const {
  return team_.join_columns(own_repulsion().contract(density).transpose(), factor_count())
      .reshaped();
}

Index System::factor_count(const Interaction& interaction) const {
  return detail::factorisation(*this, interaction).lower.cols();
}

const SymmetricStack& System::own_repulsion(const Interaction& interaction) const {
  return detail::factorisation(*this, interaction).factors;
}

std::unique_ptr<System> System::with_combined_factors(const Matrix& combinations,
                                                      const Interaction& interaction,
                                                      Arithmetic arithmetic) const {
  if (combinations.rows() != factor_count(interaction))
    throw PolicyError("the combinations need a row for each factor");
  const SymmetricStack& own = own_repulsion(interaction);
  const Index count = combinations.cols();
  const auto own_rows = combinations.middleRows(team_.share(combinations.rows()).first, own.size());
  Matrix values;
  for (int rank = 0; rank < team_.size(); ++rank) {
    const Team::Share share = team_.share(count, rank);
    Matrix sum = team_.sum(
        product_in(arithmetic, {own.values()}, {own_rows.middleCols(share.first, share.count)}));
    if (rank == team_.rank()) values = std::move(sum);
  }
  auto other = std::make_unique<System>(molecule_, basis_, settings_);
  other->settings_.memory = settings_.memory;
  other->team_ = team_;
  other->cached(detail::factors_key(interaction), [&] {
    return detail::Factorisation{
        {own.dimension(), own.elements(), std::move(values)}, Matrix::Identity(count, count), {}};
  });
  return other;
}

const Grid& System::own_grid(GridUse use) const {
  if (team_.is_alone()) return grid(use);
  return cached(cache_key<struct OwnGrid>(use), [&] {
    const Grid& whole = grid(use);
    Grid own;
    for (std::size_t block = team_.rank(); block < whole.size(); block += team_.size())
      own.push_back(whole[block]);
    return own;
  });
}

void System::share_among(const Team& team) {
  // Batches follow the memory, and the ranks take each batch together.
  settings_.memory =
      static_cast<std::size_t>(team.gather(static_cast<double>(settings_.memory)).minCoeff());
  retired_.push_back(std::exchange(cache_, {}));
  team_ = team;
}

void System::work_alone() {
  cache_.erase_all<detail::Factorisation>();
  cache_.erase_all<WholeFactors>();
  retired_.push_back(std::exchange(cache_, {}));
  team_ = {};
}

void System::release(const Interaction& interaction) {
  if (interaction.range != Range::full) cache_.erase_keys_ending_in(interaction.label());
}

const Grid& System::grid(GridUse use) const {
  if (use == GridUse::coarse && !settings_.accelerations.coarse_grid) use = GridUse::fine;
  const detail::Precision& precision = detail::precision_of(*this);
  const std::array specs{precision.fine, numerics.grids.coarse[settings_.accuracy],
                         numerics.grids.reference[settings_.accuracy],
                         numerics.grids.two_point[settings_.accuracy]};
  const auto index = static_cast<std::size_t>(use);
  return cached(cache_key<struct WholeGrid>(use), [&] {
    return detail::grid_with_cells(molecule_, basis_, specs[index], precision.cells(use));
  });
}

}  // namespace oepdh
