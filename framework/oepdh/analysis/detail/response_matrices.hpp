#pragma once

#include "oepdh/analysis/detail/paired_roots.hpp"
#include "oepdh/analysis/excitations.hpp"
#include "oepdh/scf/detail/semilocal/semilocal_kernel.hpp"
#include "oepdh/solver/states/exchange_hessian.hpp"

namespace oepdh::detail {

/// The transitions of all channels, stacked: a + i · virtual_count, with β's after α's.
class StackedTransitions {
 public:
  explicit StackedTransitions(const Context& context) : context_(&context) {}

  [[nodiscard]] Index count(int channel) const {
    return context_->orbitals(channel).occupied_count() *
           context_->orbitals(channel).virtual_count();
  }
  [[nodiscard]] Index first(int channel) const { return channel * count(0); }

  /// Stacks the virtual × occupied matrix that make() gives for each channel's orbitals.
  template <class Make>
  [[nodiscard]] Vector stacked(Make make) const {
    const int last = context_->channel_count() - 1;
    Vector all(first(last) + count(last));
    for (int s = 0; s <= last; ++s) {
      all.segment(first(s), count(s)) = Matrix(make(context_->orbitals(s))).reshaped();
    }
    return all;
  }

 private:
  const Context* context_;
};

/// A = Δ + K − c (ab|ij) and B = K − c (aj|bi), by their products with columns of amplitudes. The
/// context must outlive them.
class ResponseMatrices {
 public:
  ResponseMatrices(const Context& context, const AdiabaticKernel& kernel, ExcitedSpin spin);

  /// That of the semilocal kernel, which is the fine one at first.
  void use_grid(GridUse grid);

  [[nodiscard]] const Vector& gaps() const { return gaps_; }
  /// Δ less the attraction of each electron and its own hole, and positive.
  [[nodiscard]] Vector diagonal() const;
  /// K_ia,jb = (ia|jb) + (ia| f |jb) between spin orbitals. In one channel that comes to
  /// 2 (ia|jb) + (ia| f_αα + f_αβ |jb) for singlets, and (ia| f_αα − f_αβ |jb) for triplets.
  [[nodiscard]] Matrix coupling(const Matrix& amplitudes) const;
  /// A
  [[nodiscard]] Matrix tamm_dancoff(const Matrix& amplitudes) const;
  [[nodiscard]] SumAndDifference full(const Matrix& amplitudes) const;

 private:
  struct Exchange {
    double weight;
    int channel;
    ExchangeHessian integrals;
  };

  [[nodiscard]] Matrix exchange_part(Matrix (ExchangeHessian::*part)(const Matrix&) const,
                                     const Matrix& amplitudes) const;
  [[nodiscard]] Vector two_point_part(const TwoPointKernel& kernel, const Vector& amplitudes) const;
  void add_hartree(const Matrix& amplitudes, Matrix& result) const;
  [[nodiscard]] Matrix semilocal_part(const SemilocalKernel& kernel,
                                      const Matrix& amplitudes) const;

  const Context* context_;
  StackedTransitions transitions_;
  Vector gaps_;
  bool hartree_;
  std::optional<Semilocal> functional_;
  double beta_sign_;
  GridUse grid_ = GridUse::fine;
  mutable std::optional<SemilocalKernel> semilocal_;  // Made on first use.
  decltype(AdiabaticKernel::two_point) two_point_;
  std::vector<Exchange> exchange_;
};

}  // namespace oepdh::detail
