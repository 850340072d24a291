#include "oepdh/scf/context.hpp"

#include <fmt/core.h>

#include <cmath>
#include <stdexcept>
#include <utility>

#include "oepdh/support/blas.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh {
namespace {

std::string context_key(const char* name, int channel, const Interaction& interaction) {
  return fmt::format("context: {} {} {}", name, channel, interaction.label());
}

}  // namespace

Context::Context(const System& system, Wavefunction wavefunction, MeanField mean_field)
    : system_(&system),
      wavefunction_(std::move(wavefunction)),
      mean_field_(std::move(mean_field)) {}

Context Context::with(Wavefunction wavefunction) const {
  return {*system_, std::move(wavefunction), mean_field_};
}

const MeanField& Context::checked_mean_field() const {
  if (mean_field_.matrices) return mean_field_;
  throw std::logic_error(
      "a term needs the functional's mean field, which this Context lacks; make the context with "
      "context_of(model, system, wavefunction)");
}

const SpinMatrices& Context::mean_field() const {
  return cached("context: mean field", [&] { return checked_mean_field().matrices(*this); });
}

SpinMatrices Context::mean_field_response(const SpinMatrices& changes,
                                          const SpinMatrices& onto) const {
  return checked_mean_field().respond(*this, changes, onto);
}

const Matrix& Context::coulomb(const Interaction& interaction) const {
  return cached(context_key("coulomb", 0, interaction), [&] {
    const Phase phase("Coulomb and exchange");
    return coulomb_matrix(system_->repulsion(interaction), total_density(wavefunction_));
  });
}

const Matrix& Context::exchange(int channel, const Interaction& interaction) const {
  return cached(context_key("exchange", channel, interaction), [&] {
    const Phase phase("Coulomb and exchange");
    return gram(half_transformed(channel, interaction));
  });
}

const Matrix& Context::half_transformed(int channel, const Interaction& interaction) const {
  return cached(context_key("half", channel, interaction), [&] {
    const Phase phase("Coulomb and exchange");
    return system_->repulsion(interaction).half_transform(orbitals(channel).weighted_occupied());
  });
}

const Matrix& Context::occupied_virtual(int channel, const Interaction& interaction) const {
  return cached(context_key("occupied-virtual", channel, interaction), [&] {
    const Phase phase("second-order transformations");
    const Orbitals& set = orbitals(channel);
    const Index virtuals = set.virtual_count();
    const Vector holes = (1 - set.occupations.tail(virtuals).array()).sqrt();
    Matrix factors =
        product_tn(set.virtuals() * holes.asDiagonal(), half_transformed(channel, interaction));
    // Eigen keeps the numbers when the size stays the same.
    factors.resize(virtuals * set.occupied_count(), system_->repulsion(interaction).size());
    return factors;
  });
}

}  // namespace oepdh
