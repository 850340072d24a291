#include "oepdh/terms/response_integral.hpp"

#include <cmath>
#include <numbers>

#include "oepdh/scf/memory.hpp"
#include "oepdh/support/blas.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"
#include "oepdh/terms/correlated_orbitals.hpp"
#include "oepdh/terms/detail/active_spin.hpp"
#include "oepdh/terms/detail/frequency_rule.hpp"

namespace oepdh {
namespace {

using std::numbers::pi;

/// Of B over the modes. Under this, each thread can have work arrays of its own.
constexpr Index most_small_elements = 1 << 19;

/// Past this, matrices over the transitions take too much memory.
constexpr Index most_transitions = 1200;

/// P is turned to the few modes that the transitions span. Small molecules have fewer transitions
/// than factors, and take r B Bᵀ r in place of Π = Bᵀ r² B, which has the same eigenvalues.
class ResponseIntegral {
 public:
  ResponseIntegral(const Transitions& transitions, Need need, const ResponseFunction& function)
      : transitions_(transitions),
        share_(transitions.share ? *transitions.share : nothing_shared_),
        team_(share_.team),
        function_(function),
        with_derivative_(need == Need::derivative),
        channels_(transitions.equal_spins ? 1 : 2),
        spin_count_(transitions.equal_spins ? 2 : 1) {
    Matrix stacked;
    gaps_ = transitions.spins[0].gaps();
    if (channels_ == 2) {
      const auto& [alpha, beta] = transitions.spins;
      stacked = large_matrix(alpha.factors.rows() + beta.factors.rows(), alpha.factors.cols());
      stacked.topRows(alpha.factors.rows()) = alpha.factors;
      stacked.bottomRows(beta.factors.rows()) = beta.factors;
      gaps_.conservativeResize(stacked.rows());
      gaps_.tail(beta.factors.rows()) = beta.gaps();
    }
    for (Index row = 0; transitions.share && row < gaps_.size(); ++row) {
      if (gaps_[row] != 0) continue;
      if (stacked.rows() == 0) stacked = transitions.spins[0].factors;
      strength_without_gap_ += stacked.row(row).squaredNorm();
      stacked.row(row).setZero();
      gaps_[row] = 1;
    }
    if ((gaps_.array() <= 0).any())
      throw PolicyError("a term that calls integrate_response() must set integrates_response");
    turn_to_modes(stacked.rows() > 0 || channels_ == 2 ? stacked : transitions.spins[0].factors);
  }

  [[nodiscard]] OrbitalEnergy run(Phase& phase) {
    const Sums sums = modes_.cols() > 0 ? integrate(phase) : zeros();
    OrbitalEnergy result{sums.energy, {}, sums.self_energies};
    // The linear part has no need of modes or frequencies, for ∫ dω 2Δ / (Δ² + ω²) = π.
    const double slope = function_.slope;
    result.energy += slope * spin_count_ / 2 * team_.sum(strengths_.sum());
    result.self_energy_parts.array() +=
        slope * share_.factors.rowwise().squaredNorm().array() * (0.5 - share_.occupations.array());
    // As a gap closes, its transition's Π grows without bound, and sees f's slope at infinity.
    const double without_gap = team_.sum(strength_without_gap_);
    const double last_slope = without_gap > 0 ? slope_at_infinity() : 0;
    result.energy += (slope + last_slope) * spin_count_ / 2 * without_gap;
    for (Index s = 0, first = 0; with_derivative_ && s < channels_; ++s) {
      const SpinTransitions& spin = transitions_.spins.at(s);
      const Index rows = spin.factors.rows();
      Matrix by_factors = product_nt(sums.by_factors.middleRows(first, rows), modes_);
      if (slope != 0) by_factors += slope * spin.factors;
      if (last_slope != 0) {
        by_factors +=
            (last_slope * (spin.gaps().array() == 0).cast<double>()).matrix().asDiagonal() *
            spin.factors;
      }
      result.derivatives.at(s) = SpinDerivatives::from_gaps(spin, std::move(by_factors),
                                                            sums.by_gaps.segment(first, rows));
      first += rows;
    }
    return result;
  }

 private:
  struct Sums {
    double energy;
    Vector self_energies;  ///< For each row of the share.
    Vector by_gaps;        ///< ∂E/∂Δ
    Matrix by_factors;     ///< ∂E/∂B, over the modes.
  };

  [[nodiscard]] Sums zeros() const {
    const Index rows = with_derivative_ ? factors_.rows() : 0;
    return {0, Vector::Zero(screened_.rows()), Vector::Zero(rows),
            Matrix::Zero(rows, factors_.cols())};
  }

  [[nodiscard]] double slope_at_infinity() const {
    const auto slope_from = [&](double x) {
      const auto f = [&](double at) {
        return function_.rest(Matrix::Constant(1, 1, at), {}).trace;
      };
      return (f(2 * x) - f(x)) / x;
    };
    const double slope = slope_from(1e10);
    if (!(std::abs(slope - slope_from(1e8)) < numerics.fractions.least_divergence))
      refuse_divergence_at_fractions("this function of the response");
    return slope;
  }

  void turn_to_modes(const Matrix& b) {
    strengths_ = b.rowwise().squaredNorm();
    const double floor = numerics.rpa.least_mode[transitions_.system.settings().accuracy];
    const bool few_transitions = team_.is_alone() && b.rows() < b.cols();
    // An attenuated interaction may have far fewer modes than factors.
    over_transitions_ =
        few_transitions && share_.interaction.range == Range::full && b.rows() < most_transitions;
    if (team_.sum(static_cast<double>(b.size())) == 0) {
      modes_.resize(b.cols(), 0);
    } else if (over_transitions_) {
      modes_ = b.transpose();
    } else if (few_transitions) {
      modes_ = product_tn(b, orthonormalise(gram(b), floor));
    } else {
      Matrix metric = Matrix::Zero(b.cols(), b.cols());
      if (b.rows() > 0) multiply_by_transpose(metric, {b, Op::transposed});
      const Spectrum spectrum = diagonalise(team_.sum(std::move(metric)));
      team_.require_same(spectrum.vectors);
      modes_ = spectrum.vectors.rightCols((spectrum.values.array() > floor).count());
    }
    factors_ = product(b, modes_);
    screened_ = share_.factors.rows() > 0 ? product(share_.factors, modes_) : Matrix();
  }

  /// Transitions into very tight functions hold too little energy to need frequencies of their own:
  /// one's part goes as |B_ia|² / Δ_ia, and the rule gets one past its range nearly right.
  [[nodiscard]] std::vector<Frequency> frequencies() const {
    const Accuracy accuracy = transitions_.system.settings().accuracy;
    const bool idle = gaps_.size() == 0;
    const double lowest = team_.gather(idle ? HUGE_VAL : gaps_.minCoeff()).minCoeff();
    // The collective excitations lie a little higher than the transitions.
    double highest = 2 * team_.gather(idle ? 0 : gaps_.maxCoeff()).maxCoeff();
    const Eigen::ArrayXd shares = strengths_.cwiseQuotient(gaps_);
    const double negligible = 30 * numerics.rpa.quadrature[accuracy] * team_.sum(shares.sum());
    while (highest > 8 * lowest &&
           team_.sum((gaps_.array() > highest / 2).select(shares, 0).sum()) < negligible) {
      highest /= 2;
    }
    return detail::response_frequencies(lowest, highest, accuracy, function_.refinement);
  }

  Sums integrate(Phase& phase) {
    const std::vector<Frequency> rule = frequencies();
    // BLAS threads gain little on small matrices, so those take a thread for each frequency.
    const int workers =
        team_.is_alone() && factors_.size() < most_small_elements ? thread_count() : 1;
    std::vector<Sums> parts(workers);
    for (Sums& part : parts) part = zeros();
    // Σ_pp(ε_p) = (1/π) Σ_q ∫ dω W_q(ω) d / (d² + ω²), with d = ε_q − ε_p. That is too sharp for
    // any rule as d → 0, so W_q(0) is taken out and integrated exactly: it gives ∓½ for a full or
    // empty q. The poles that a deep or high p has beside these count as static too.
    if (team_.sum(static_cast<double>(screened_.rows())) > 0) {
      static_screening_ = screening(function_at(0), 0);
      parts[0].self_energies = static_screening_.array() * (0.5 - share_.occupations.array());
    }
    parallel_for(workers, [&](Index worker, int thread) {
      for (Index k = worker; k < std::ssize(rule); k += workers) {
        add_frequency(rule[k], parts[worker]);
        if (thread == 0) phase.progress(static_cast<double>(k) / static_cast<double>(rule.size()));
      }
    });
    Sums sum = std::move(parts[0]);
    for (int worker = 1; worker < workers; ++worker) {
      sum.energy += parts[worker].energy;
      sum.self_energies += parts[worker].self_energies;
      sum.by_gaps += parts[worker].by_gaps;
      sum.by_factors += parts[worker].by_factors;
    }
    return sum;
  }

  void add_frequency(Frequency frequency, Sums& sums) const {
    const auto [omega, weight] = frequency;
    const MatrixFunction f = function_at(omega);
    sums.energy += weight / (2 * pi) * f.trace;
    if (with_derivative_) add_derivatives(f.derivative, omega, weight / (2 * pi), sums);
    if (screened_.rows() == 0) return;
    const auto d = share_.spacings.array();
    sums.self_energies.array() += weight / pi * (screening(f, omega) - static_screening_).array() *
                                  d / (d.square() + omega * omega);
  }

  /// Calls work(first, count) on as many transitions at a time as the batch memory holds.
  template <class Work>
  void in_batches(Work work) const {
    const auto row_bytes = static_cast<double>(sizeof(double) * factors_.cols());
    const Index batch = std::max<Index>(512, std::llround(batch_bytes_ / row_bytes));
    for (Index first = 0; first < factors_.rows(); first += batch) {
      work(first, std::min(batch, factors_.rows() - first));
    }
  }

  /// 2Δ / (Δ² + ω²)
  [[nodiscard]] Vector propagators(double omega) const {
    return 2 * gaps_.array() / (gaps_.array().square() + omega * omega);
  }

  /// The r of Π = Bᵀ r² B.
  [[nodiscard]] Vector propagator_roots(double omega) const {
    return (spin_count_ * propagators(omega)).cwiseSqrt();
  }

  [[nodiscard]] Matrix response(double omega) const {
    const Vector roots = propagator_roots(omega);
    if (over_transitions_) return roots.asDiagonal() * factors_ * roots.asDiagonal();
    Matrix sum = Matrix::Zero(factors_.cols(), factors_.cols());
    Matrix part(sum.rows(), sum.cols());
    in_batches([&](Index first, Index count) {
      const Matrix scaled =
          roots.segment(first, count).asDiagonal() * factors_.middleRows(first, count);
      multiply_by_transpose(part, {scaled, Op::transposed});
      sum += part;
    });
    return team_.sum(std::move(sum));
  }

  [[nodiscard]] MatrixFunction function_at(double omega) const {
    const bool screens = screened_.rows() > 0;
    return function_.rest(response(omega),
                          {.derivative = with_derivative_ || (screens && !over_transitions_),
                           .quotient = screens && over_transitions_});
  }

  /// Over the transitions they are by B Bᵀ, and the modes turn them into those by B.
  void add_derivatives(const Matrix& by_response, double omega, double weight, Sums& sums) const {
    const Vector f = propagators(omega);
    const Vector by_gaps = 0.5 * (gaps_.cwiseInverse() - f);  // ∂ ln r / ∂Δ
    const auto add = [&](Index first, Index column, const Vector& part) {
      sums.by_factors.col(column).segment(first, part.size()) += part;
      sums.by_gaps.segment(first, part.size()).array() +=
          by_gaps.segment(first, part.size()).array() * part.array() *
          factors_.col(column).segment(first, part.size()).array();
    };
    if (over_transitions_) {
      const Vector roots = f.cwiseSqrt();
      for (Index k = 0; k < roots.size(); ++k)
        add(0, k, 2 * weight * roots[k] * roots.cwiseProduct(by_response.col(k)));
      return;
    }
    in_batches([&](Index first, Index count) {
      const Matrix turned = product(factors_.middleRows(first, count), by_response);
      for (Index mode = 0; mode < turned.cols(); ++mode)
        add(first, mode, 2 * weight * f.segment(first, count).cwiseProduct(turned.col(mode)));
    });
  }

  /// W_q(ω) = Σ_PQ B^P_pq f′(Π)_PQ B^Q_pq, where f′(Π) = Bᵀ r [f′(X) / X] r B for X = r B Bᵀ r.
  [[nodiscard]] Vector screening(const MatrixFunction& f, double omega) const {
    if (screened_.rows() == 0) return {};
    const auto form = [](const Matrix& rows, const Matrix& matrix) -> Vector {
      return product(rows, matrix).cwiseProduct(rows).rowwise().sum();
    };
    if (!over_transitions_) return form(screened_, f.derivative);
    return form(screened_ * propagator_roots(omega).asDiagonal(), f.quotient);
  }

  const detail::ResponseShare nothing_shared_{};
  const Transitions& transitions_;
  const detail::ResponseShare& share_;
  const Team& team_;
  const ResponseFunction& function_;
  bool with_derivative_;
  Index channels_;
  double spin_count_;
  double batch_bytes_ = batch_memory(transitions_.system);
  Vector gaps_;       // These three have a row for each of this rank's transitions.
  Vector strengths_;  // |B_ia|²
  Matrix factors_;    // B times the modes.
  Matrix modes_;      // One a column, over P. Over the transitions it is Bᵀ.
  bool over_transitions_ = false;
  Matrix screened_;  // The share's B^P_pq times the modes.
  Vector static_screening_;
  double strength_without_gap_ = 0;  // Of partly filled orbitals' transitions into themselves.
};

}  // namespace

OrbitalEnergy integrate_response(const Transitions& transitions, Need need,
                                 const ResponseFunction& function) {
  Phase phase("RPA");
  return ResponseIntegral(transitions, need, function).run(phase);
}

// B and ∂E/∂B over the modes. The matrices over P and Q are no larger than these, but those over
// the transitions may be.
double response_integral_memory(const System& system, int channels) {
  const Index transitions = std::min(
      most_transitions, channels * system.basis().size() * system.molecule().spin_counts()[0]);
  return 2 * channels * half_transform_memory(system) + batch_memory(system) +
         static_cast<double>(5 * sizeof(double) * transitions * transitions);
}

}  // namespace oepdh
