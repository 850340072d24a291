#include "oepdh/analysis/detail/response_matrices.hpp"

#include <algorithm>

#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/terms/detail/two_point/integral.hpp"

namespace oepdh::detail {

ResponseMatrices::ResponseMatrices(const Context& context, const AdiabaticKernel& kernel,
                                   ExcitedSpin spin)
    : context_(&context),
      transitions_(context),
      gaps_(-transitions_.stacked(std::mem_fn(&Orbitals::energy_differences))),
      hartree_(kernel.hartree && spin != ExcitedSpin::triplet),
      functional_(kernel.semilocal),
      beta_sign_(spin == ExcitedSpin::triplet ? -1 : 1) {
  if (spin != ExcitedSpin::triplet) two_point_ = kernel.two_point;
  for (const auto& [weight, interaction] : kernel.exchange) {
    for (int s = 0; s < context.channel_count(); ++s) {
      if (transitions_.count(s) > 0)
        exchange_.push_back({weight, s, ExchangeHessian(context, s, interaction, 0)});
    }
  }
}

void ResponseMatrices::use_grid(GridUse grid) {
  grid_ = grid;
  semilocal_.reset();
}

Vector ResponseMatrices::diagonal() const {
  Vector diagonal = gaps_;
  for (const auto& [weight, s, integrals] : exchange_) {
    const SymmetricStack holes = integrals.orbital_potentials();
    const MatrixView virtuals = context_->orbitals(s).virtuals();
    for (Index i = 0; i < holes.size(); ++i) {
      diagonal.segment(transitions_.first(s) + i * virtuals.cols(), virtuals.cols()) -=
          weight *
          product(holes.matrix(i), virtuals).cwiseProduct(virtuals).colwise().sum().transpose();
    }
  }
  return diagonal.cwiseMax(0.2 * gaps_);
}

Matrix ResponseMatrices::tamm_dancoff(const Matrix& amplitudes) const {
  return gaps_.asDiagonal() * amplitudes + coupling(amplitudes) -
         exchange_part(&ExchangeHessian::direct, amplitudes);
}

SumAndDifference ResponseMatrices::full(const Matrix& amplitudes) const {
  const Matrix common =
      gaps_.asDiagonal() * amplitudes - exchange_part(&ExchangeHessian::direct, amplitudes);
  const Matrix crossed = exchange_part(&ExchangeHessian::crossed, amplitudes);
  return {common + 2 * coupling(amplitudes) - crossed, common + crossed};
}

Matrix ResponseMatrices::exchange_part(Matrix (ExchangeHessian::*part)(const Matrix&) const,
                                       const Matrix& amplitudes) const {
  Matrix result = Matrix::Zero(amplitudes.rows(), amplitudes.cols());
  for (const auto& [weight, s, integrals] : exchange_) {
    result.middleRows(transitions_.first(s), transitions_.count(s)) +=
        weight *
        (integrals.*part)(amplitudes.middleRows(transitions_.first(s), transitions_.count(s)));
  }
  return result;
}

Matrix ResponseMatrices::coupling(const Matrix& amplitudes) const {
  Matrix result = Matrix::Zero(amplitudes.rows(), amplitudes.cols());
  if (hartree_) add_hartree(amplitudes, result);
  if (functional_ && !semilocal_) semilocal_.emplace(*context_, *functional_, beta_sign_, grid_);
  // Few enough columns at a time to keep a grid block's share in the cache.
  const Index batch = std::max<Index>(4, 256 / context_->orbitals(0).occupied_count());
  for (Index first = 0; semilocal_ && first < amplitudes.cols(); first += batch) {
    const Index count = std::min(batch, amplitudes.cols() - first);
    result.middleCols(first, count) +=
        semilocal_part(*semilocal_, amplitudes.middleCols(first, count));
  }
  for (const auto& [weight, kernel] : two_point_) {
    for (Index k = 0; k < amplitudes.cols(); ++k)
      result.col(k) += weight * two_point_part(*kernel, amplitudes.col(k));
  }
  return result;
}

Vector ResponseMatrices::two_point_part(const TwoPointKernel& kernel,
                                        const Vector& amplitudes) const {
  SpinMatrices blocks;
  for (int s = 0; s < context_->channel_count(); ++s) {
    const Orbitals& own = context_->orbitals(s);
    blocks.emplace_back(0.5 * amplitudes.segment(transitions_.first(s), transitions_.count(s))
                                  .reshaped(own.virtual_count(), own.occupied_count()));
  }
  blocks = two_point_couplings(kernel, *context_, blocks);
  std::size_t s = 0;
  return transitions_.stacked([&](const Orbitals& /*own*/) { return blocks[s++]; });
}

void ResponseMatrices::add_hartree(const Matrix& amplitudes, Matrix& result) const {
  Matrix charges = Matrix::Zero(context_->system().repulsion().size(), amplitudes.cols());
  for (int s = 0; s < context_->channel_count(); ++s) {
    charges += spin_degeneracy(context_->wavefunction()) *
               product_tn(context_->occupied_virtual(s),
                          amplitudes.middleRows(transitions_.first(s), transitions_.count(s)));
  }
  for (int s = 0; s < context_->channel_count(); ++s) {
    result.middleRows(transitions_.first(s), transitions_.count(s)) +=
        product(context_->occupied_virtual(s), charges);
  }
}

Matrix ResponseMatrices::semilocal_part(const SemilocalKernel& kernel,
                                        const Matrix& amplitudes) const {
  std::vector<DensityChanges> changes;
  for (int s = 0; const Orbitals& orbitals : context_->wavefunction()) {
    Matrix blocks = amplitudes.middleRows(transitions_.first(s), transitions_.count(s));
    blocks.resize(orbitals.virtual_count(), orbitals.occupied_count() * amplitudes.cols());
    changes.push_back({orbitals.occupied(), 0.5 * product(orbitals.virtuals(), blocks)});
    ++s;
  }
  const SpinMatrices potentials = kernel.apply(changes);
  Matrix result(amplitudes.rows(), amplitudes.cols());
  for (int s = 0; s < context_->channel_count(); ++s) {
    result.middleRows(transitions_.first(s), transitions_.count(s)) =
        product_tn(context_->orbitals(s).virtuals(), potentials[s])
            .reshaped(transitions_.count(s), amplitudes.cols());
  }
  return result;
}

}  // namespace oepdh::detail
