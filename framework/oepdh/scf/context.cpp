#include "oepdh/scf/context.hpp"

#include <cmath>
#include <stdexcept>
#include <utility>

#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/numerics.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh {
namespace {

struct OccupiedVirtual;
struct OccupiedOccupied;

/// Σ_μ L_μa H_μ,(iP), in row a + i · L.cols() and column P.
Matrix finish_transform(const Context& context, int channel, const Interaction& interaction,
                        const MatrixView& left) {
  const Phase phase("second-order transformations");
  Matrix factors = product_tn(left, context.own_half_transformed(channel, interaction));
  // Eigen keeps the numbers when the size stays the same.
  factors.resize(left.cols() * context.orbitals(channel).occupied_count(),
                 context.system().own_repulsion(interaction).size());
  return factors;
}

template <class Name>
const Matrix& joined_factors(const Context& context, const Matrix& own, int channel,
                             const Interaction& interaction) {
  const System& system = context.system();
  if (system.team().is_alone()) return own;
  return context.cached(cache_key<Name>(channel, interaction), [&] {
    return system.team().join_columns(own, system.factor_count(interaction));
  });
}

}  // namespace

Context::Context(const System& system, Wavefunction wavefunction, MeanField mean_field)
    : system_(&system), wavefunction_(std::move(wavefunction)), mean_field_(std::move(mean_field)) {
  // Shares that were made from different orbitals would sum to a wrong number.
  for (const Orbitals& own : wavefunction_) system.team().require_same(own.coefficients);
}

Context Context::with(Wavefunction wavefunction) const {
  Context other(*system_, std::move(wavefunction), mean_field_);
  other.float_precision_ = float_precision_;
  other.has_finite_fractions_ = has_finite_fractions_;
  other.may_hold_terms_ = may_hold_terms_;
  other.rounds_transforms_ = rounds_transforms_;
  return other;
}

Context Context::with_factors_of(const System& combined) const {
  Context other = with(wavefunction_);
  other.system_ = &combined;
  return other;
}

void Context::carry(std::shared_ptr<detail::Cache> results) {
  carried_ = std::move(results);
  may_hold_terms_ = carried_ != nullptr;
  // A column of that basis has the length 1/√s, for an eigenvalue s of the overlap.
  rounds_transforms_ = carried_ && system_->orthonormal_basis().colwise().squaredNorm().maxCoeff() *
                                           numerics.accelerations.least_overlap_for_single <
                                       1;
}

const MeanField& Context::checked_mean_field() const {
  if (mean_field_.matrices) return mean_field_;
  throw std::logic_error(
      "a term needs the functional's mean field, which this Context lacks; make the context with "
      "context_of(model, system, wavefunction)");
}

const SpinMatrices& Context::mean_field() const {
  return cached(cache_key<struct FockMatrices>(),
                [&] { return system_->agreed(checked_mean_field().matrices(*this)); });
}

SpinMatrices Context::mean_field_response(const SpinMatrices& changes,
                                          const SpinMatrices& onto) const {
  return system_->agreed(checked_mean_field().respond(*this, changes, onto));
}

const Matrix& Context::coulomb(const Interaction& interaction) const {
  return cached(cache_key<struct Coulomb>(interaction), [&] {
    const Phase phase("Coulomb and exchange");
    return system_->coulomb(total_density(wavefunction_), interaction);
  });
}

const Matrix& Context::exchange(int channel, const Interaction& interaction) const {
  return cached(cache_key<struct Exchange>(channel, interaction), [&] {
    const Phase phase("Coulomb and exchange");
    return system_->team().sum(gram(own_half_transformed(channel, interaction)));
  });
}

const Matrix& Context::half_transformed(int channel, const Interaction& interaction) const {
  const Matrix& own = own_half_transformed(channel, interaction);
  if (system_->team().is_alone()) return own;
  return cached(cache_key<struct WholeHalfTransform>(channel, interaction), [&] {
    const Index count = system_->factor_count(interaction);
    const Index o = orbitals(channel).occupied_count();
    const Eigen::Map<const Matrix> by_factor(own.data(), own.rows() * o,
                                             system_->team().share(count).count);
    Matrix whole = system_->team().join_columns(by_factor, count);
    whole.resize(own.rows(), o * count);
    return whole;
  });
}

const Matrix& Context::occupied_virtual(int channel, const Interaction& interaction) const {
  return joined_factors<struct WholeOccupiedVirtual>(
      *this, own_occupied_virtual(channel, interaction), channel, interaction);
}

const Matrix& Context::occupied_occupied(int channel, const Interaction& interaction) const {
  return joined_factors<struct WholeOccupiedOccupied>(
      *this, own_occupied_occupied(channel, interaction), channel, interaction);
}

Matrix Context::exchange_onto(int channel, const Matrix& change, const Matrix& onto,
                              const Interaction& interaction) const {
  const SymmetricStack& factors = system_->own_repulsion(interaction);
  const Matrix occupied = orbitals(channel).weighted_occupied();
  const bool known = onto.cols() == occupied.cols() && onto == occupied;
  return system_->team().sum(
      factors.size() == 0 ? Matrix::Zero(onto.rows(), onto.cols())
      : known
          ? factors.contract_half(change, own_half_transformed(channel, interaction),
                                  transform_arithmetic())
          : factors.contract_half(change, factors.half_transform(onto), transform_arithmetic()));
}

const Matrix& Context::own_half_transformed(int channel, const Interaction& interaction) const {
  return cached(cache_key<struct HalfTransform>(channel, interaction), [&] {
    const Phase phase("Coulomb and exchange");
    return system_->own_repulsion(interaction)
        .half_transform(orbitals(channel).weighted_occupied());
  });
}

const Matrix& Context::own_occupied_virtual(int channel, const Interaction& interaction) const {
  return cached(cache_key<OccupiedVirtual>(channel, interaction), [&] {
    const Orbitals& set = orbitals(channel);
    const Vector holes = (1 - set.occupations.tail(set.virtual_count()).array()).sqrt();
    return finish_transform(*this, channel, interaction, set.virtuals() * holes.asDiagonal());
  });
}

const Matrix& Context::own_occupied_occupied(int channel, const Interaction& interaction) const {
  return cached(cache_key<OccupiedOccupied>(channel, interaction), [&] {
    return finish_transform(*this, channel, interaction, orbitals(channel).weighted_occupied());
  });
}

void Context::transform_from(const Context& other, const Interaction& interaction) const {
  for (int s = 0; s < channel_count(); ++s) {
    const auto turned = [&](const MatrixView& left) {
      const Phase phase("second-order transformations");
      const Matrix rotation = product_tn(other.orbitals(s).occupied(),
                                         product(system_->overlap(), orbitals(s).occupied()));
      Matrix factors = finish_transform(other, s, interaction, left);
      parallel_for(factors.cols(), [&](Index p, int /*thread*/) {
        Eigen::Map<Matrix> block(factors.col(p).data(), left.cols(), rotation.cols());
        block = product(block, rotation);
      });
      return factors;
    };
    cached(cache_key<OccupiedVirtual>(s, interaction),
           [&] { return turned(orbitals(s).virtuals()); });
    cached(cache_key<OccupiedOccupied>(s, interaction),
           [&] { return turned(orbitals(s).occupied()); });
  }
}

}  // namespace oepdh
