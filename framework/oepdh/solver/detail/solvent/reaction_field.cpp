#include "oepdh/solver/detail/solvent/reaction_field.hpp"

#include "oepdh/oep/charge_potentials.hpp"
#include "oepdh/scf/detail/stored_integrals.hpp"
#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh::detail {
namespace {

SymmetricStack surface_integrals(const System& system, const Cavity& cavity) {
  const std::vector<SymmetricStack::Element>& elements = shell_pairs(system).elements;
  const ChargePotentials potentials(system.basis(), elements, {});
  Matrix values = large_matrix(std::ssize(elements), cavity.size());
  parallel_for((cavity.size() + cavity_block - 1) / cavity_block, [&](Index block, int /*thread*/) {
    const Index first = block * cavity_block;
    const Index count = std::min(cavity_block, cavity.size() - first);
    values.middleCols(first, count) = potentials(cavity.points().middleRows(first, count),
                                                 cavity.exponents().segment(first, count))
                                          .transpose();
  });
  return {system.basis().size(), elements, std::move(values)};
}

}  // namespace

ReactionField::ReactionField(const System& system)
    : system_(&system),
      cavity_(system.molecule()),
      screening_(1 - 1 / system.settings().solvent.value().permittivity),
      lower_(cholesky_factor(cavity_.repulsion())),
      nuclear_potential_(cavity_.nuclear_potential()),
      integrals_(surface_integrals(system, cavity_)) {}

const ReactionField* ReactionField::of(const System& system) {
  if (!system.settings().solvent) return nullptr;
  return &system.cached(cache_key<ReactionField>(), [&] {
    const Phase phase("solvent");
    return ReactionField(system);
  });
}

double ReactionField::memory(const System& system, int channels) {
  if (!system.settings().solvent) return 0;
  const Index points = Cavity(system.molecule()).size();
  const Index transitions = system.basis().size() * system.molecule().spin_counts()[0];
  return sizeof(double) * static_cast<double>(points) *
         static_cast<double>(points + shell_pairs(system).element_count() + channels * transitions);
}

Matrix ReactionField::drawn_by(const Matrix& potentials) const {
  Matrix rows = potentials.transpose();
  divide_by_lower(rows, {lower_, Op::transposed});
  divide_by_lower(rows, {lower_});
  return -screening_ * rows.transpose();
}

Vector ReactionField::charges(const Matrix& density) const {
  return drawn_by(nuclear_potential_ - integrals_.contract(density));
}

Vector ReactionField::charge_changes(const Matrix& change) const {
  return drawn_by(-integrals_.contract(change));
}

Matrix ReactionField::matrix_of(const Vector& charges) const {
  return system_->agreed(integrals_.expand(-charges));
}

const ReactionField::Solvation& ReactionField::solvation(const Context& context) const {
  return context.cached(cache_key<Solvation>(), [&] {
    const Phase phase("solvent");
    const Vector potential =
        nuclear_potential_ - integrals_.contract(total_density(context.wavefunction()));
    const Vector drawn = drawn_by(potential);
    return Solvation{system_->agreed(drawn.dot(potential) / 2), matrix_of(drawn)};
  });
}

Matrix ReactionField::response(const Matrix& change) const {
  const Phase phase("solvent");
  return matrix_of(charge_changes(change));
}

void ReactionField::add_hessian(const Context& context, const SpinMatrices& rotations,
                                SpinMatrices& images) const {
  const Phase phase("solvent");
  const auto transitions = [&](int channel) -> const Matrix& {
    return context.cached(cache_key<struct SurfaceTransitions>(channel), [&] {
      const Orbitals& own = context.orbitals(channel);
      const Vector holes = (1 - own.occupations.tail(own.virtual_count()).array()).sqrt();
      return integrals_.transform(own.virtuals() * holes.asDiagonal(), own.weighted_occupied());
    });
  };
  Matrix potentials = Matrix::Zero(cavity_.size(), rotations.front().cols());
  for (int s = 0; s < context.channel_count(); ++s)
    potentials += product_tn(transitions(s), rotations[s]);
  const Matrix drawn = drawn_by(2 * spin_degeneracy(context.wavefunction()) * potentials);
  for (int s = 0; s < context.channel_count(); ++s) images[s] += product(transitions(s), drawn);
}

}  // namespace oepdh::detail
