#include "oepdh/solver/detail/solvent/reaction_field.hpp"

#include "oepdh/scf/detail/folding.hpp"
#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh::detail {

ReactionField::ReactionField(const System& system)
    : system_(&system),
      cavity_(system.molecule()),
      screening_(1 - 1 / system.settings().solvent.value().permittivity),
      lower_(cholesky_factor(cavity_.repulsion())),
      nuclear_potential_(cavity_.nuclear_potential()),
      integrals_(system, cavity_) {}

const ReactionField* ReactionField::of(const System& system) {
  if (!system.settings().solvent) return nullptr;
  return &system.cached(cache_key<ReactionField>(), [&] {
    const Phase phase("solvent");
    return ReactionField(system);
  });
}

double ReactionField::memory(const System& system) {
  if (!system.settings().solvent) return 0;
  const Index points = Cavity(system.molecule()).size();
  return sizeof(double) * static_cast<double>(points * points) +
         SurfaceIntegrals::memory(system, points);
}

// A column at a time: for several, BLAS would first copy the triangle.
Matrix ReactionField::drawn_by(Matrix potentials) const {
  parallel_for(potentials.cols(),
               [&](Index c, int /*thread*/) { solve_by_cholesky(lower_, potentials.col(c)); });
  return -screening_ * potentials;
}

Vector ReactionField::charges(const Matrix& density) const {
  return drawn_by(nuclear_potential_ - integrals_.contract({density}));
}

Vector ReactionField::charge_changes(const Matrix& change) const {
  return drawn_by(-integrals_.contract({change}));
}

Matrix ReactionField::matrix_of(const Vector& charges) const {
  return system_->agreed(integrals_.expand(-charges).front());
}

// Mirror images round differently, and that would give an even density an odd part.
const ReactionField::Solvation& ReactionField::solvation(const Context& context) const {
  return context.cached(cache_key<Solvation>(), [&] {
    const Phase phase("solvent");
    const Vector potential =
        nuclear_potential_ - integrals_.contract({total_density(context.wavefunction())});
    const Vector drawn = drawn_by(potential);
    return Solvation{system_->agreed(drawn.dot(potential) / 2),
                     Folding(context).even_part(matrix_of(drawn))};
  });
}

Matrix ReactionField::response(const Context& context, const SpinMatrices& changes) const {
  const Phase phase("solvent");
  return Folding(context, changes)
      .even_part(matrix_of(charge_changes(changes.front() + changes.back())));
}

void ReactionField::add_hessian(const Context& context, const SpinMatrices& rotations,
                                SpinMatrices& images) const {
  const Phase phase("solvent");
  SpinMatrices virtuals;
  SpinMatrices occupied;
  for (const Orbitals& own : context.wavefunction()) {
    const Vector holes = (1 - own.occupations.tail(own.virtual_count()).array()).sqrt();
    virtuals.emplace_back(own.virtuals() * holes.asDiagonal());
    occupied.push_back(own.weighted_occupied());
  }
  const Index size = system_->basis().size();
  std::vector<Matrix> changes(rotations.front().cols());
  parallel_for(std::ssize(changes), [&](Index k, int /*thread*/) {
    changes[k].setZero(size, size);
    for (int s = 0; s < context.channel_count(); ++s) {
      const Matrix z = rotations[s].col(k).reshaped(virtuals[s].cols(), occupied[s].cols());
      changes[k] += product_nt(product(virtuals[s], z), occupied[s]);
    }
  });
  const std::vector<Matrix> fields = integrals_.expand(
      drawn_by(2 * spin_degeneracy(context.wavefunction()) * integrals_.contract(changes)));
  parallel_for(std::ssize(fields), [&](Index k, int /*thread*/) {
    for (int s = 0; s < context.channel_count(); ++s)
      images[s].col(k) += product_tn(virtuals[s], product(fields[k], occupied[s])).reshaped();
  });
}

}  // namespace oepdh::detail
