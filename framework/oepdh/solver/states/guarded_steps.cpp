#include "oepdh/solver/states/guarded_steps.hpp"

#include <algorithm>
#include <cmath>

#include "oepdh/scf/detail/diis.hpp"
#include "oepdh/scf/detail/stepper.hpp"
#include "oepdh/solver/mean_field.hpp"
#include "oepdh/solver/states/orbital_hessian.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh::detail {
namespace {

/// One set of orbitals, and the plain step that leads on from it.
struct Visit {
  Visit(Assembler& assembler, Wavefunction orbitals) : wavefunction(std::move(orbitals)) {
    const KohnSham generated = assembler(wavefunction, 0);
    matrices = generated.matrices;
    has_changed = generated.changed;
    errors = {.energy = generated.energy, .gap = smallest_gap(wavefunction)};
    for (int s = 0; s < std::ssize(wavefunction); ++s) add_channel(assembler, s);
  }

  void add_channel(const Assembler& assembler, int channel) {
    const Orbitals& own = wavefunction[channel];
    const Index o = own.occupied_count();
    const Index v = own.virtual_count();
    Matrix residual = transform(matrices[channel], own.coefficients);
    residual.diagonal() -= own.energies;
    Matrix& z = rotations.emplace_back(Matrix::Zero(v, o));
    Matrix& weighted = residuals.emplace_back(Matrix::Zero(o + v, o + v));
    if (o == 0 || v == 0) return;
    const Matrix h = rotation_stiffness(assembler.context(), channel);
    const Matrix mixing = residual.bottomLeftCorner(v, o);
    const bool is_oep = uses(assembler.model(), Treatment::local);
    const Matrix g =
        is_oep ? assembler.context().system().agreed(assembler.sum().rotation_gradients.at(channel))
               : mixing;
    z = mixing.cwiseQuotient(is_oep ? own.energy_differences() : Matrix(-h));
    slope += 2 * spin_degeneracy(wavefunction) * inner(g, z);
    curvature += spin_degeneracy(wavefunction) * inner(h, z.cwiseAbs2());
    const Vector soft = softness(own);
    residual = soft.asDiagonal() * residual * soft.asDiagonal();
    errors.density_change = std::max(errors.density_change, z.cwiseAbs().maxCoeff());
    errors.residual = std::max(errors.residual, residual.cwiseAbs().maxCoeff());
    weighted = (is_oep ? numerics.scf.inner_weight_of_oep : 0) * residual;
    weighted.bottomLeftCorner(v, o) = z.cwiseProduct(h.cwiseSqrt());
    weighted.topRightCorner(o, v) = weighted.bottomLeftCorner(v, o).transpose();
  }

  [[nodiscard]] double length() const {
    return std::max(rotations.front().norm(), rotations.back().norm());
  }

  /// Of the plain step, that stays within reach.
  [[nodiscard]] double share(double reach) const { return std::min(1.0, reach / length()); }

  [[nodiscard]] Wavefunction stepped(double by) const {
    Wavefunction moved;
    for (std::size_t s = 0; s < wavefunction.size(); ++s) {
      semicanonicalise(moved.emplace_back(rotated(wavefunction[s], by * rotations[s])),
                       matrices[s]);
    }
    return moved;
  }

  /// An OEP's orbitals must come to belong to a local potential, and that may cost energy.
  [[nodiscard]] double allowed_rise(double by) const {
    return std::max(0.0, 2 * by * (slope + by * curvature)) + numerics.guarded.harmless_rise;
  }

  [[nodiscard]] double distance(Tolerance tolerance) const {
    return std::max(errors.density_change / tolerance.density,
                    errors.residual / tolerance.residual);
  }

  [[nodiscard]] bool has_settled(bool is_oep) const {
    const Tolerance enough = numerics.scf.flat_rotation_at_stall;
    return errors.density_change < enough.density && (!is_oep || errors.residual < enough.residual);
  }

  Wavefunction wavefunction;
  SpinMatrices matrices;            ///< Those that it generates.
  SpinMatrices rotations;           ///< φ_i takes in z_ai φ_a.
  SpinMatrices residuals;           ///< What DIIS minimises, over the orbitals.
  double slope = 0, curvature = 0;  ///< E = E₀ + slope · t + curvature · t² along the step.
  bool has_changed = false;
  Iteration errors;
};

/// DIIS on the occupied space's projector and on the matrix that gives the levels, both over the
/// starting orbitals.
class Extrapolation {
 public:
  Extrapolation(const Wavefunction& start, const Matrix& overlap) : start_(start) {
    for (const Orbitals& own : start) {
      const Matrix dual = product(overlap, own.coefficients);
      duals_.emplace_back(2 * dual - product(dual, product_tn(own.coefficients, dual)));
    }
  }

  void forget() { diis_ = Diis(numerics.scf.diis_depth); }

  /// Of the last step that it gave.
  [[nodiscard]] double length() const { return length_; }

  Wavefunction next(const Visit& visit, double reach) {
    if (visit.has_changed) diis_.break_chain();
    const Index n = start_[0].size();
    Matrix matrices(n * n, start_.size());
    Matrix error(n * n, start_.size());
    for (Index s = 0; s < error.cols(); ++s) {
      matrices.col(s) = transform(visit.matrices[s], start_[s].coefficients).reshaped();
      error.col(s) = back_transform(visit.residuals[s],
                                    product_tn(duals_[s], visit.wavefunction[s].coefficients))
                         .reshaped();
    }
    const Matrix here = projectors(visit.wavefunction);
    const Matrix plain = projectors(visit.stepped(visit.share(reach)));
    Matrix both(n * n, 2 * error.cols());
    both << plain, matrices;
    both.reshaped() = diis_.extrapolate(both.reshaped(), error.reshaped());
    Matrix step = both.leftCols(error.cols()) - here;
    // Where the energy curves down, DIIS turns back to the saddle point. We go as far the other
    // way.
    if (visit.errors.density_change > numerics.scf.flat_rotation_at_stall.density &&
        inner(step, plain - here) < 0) {
      step = 2 * (plain - here) - step;
      both.rightCols(error.cols()) = matrices;
    }
    length_ = step.colwise().norm().maxCoeff() / std::sqrt(2.0);
    if (length_ > reach) {
      const double share = reach / std::exchange(length_, reach);
      step *= share;
      both.rightCols(error.cols()) += (1 - share) * (matrices - both.rightCols(error.cols()));
    }
    return orbitals_of(here + step, both.rightCols(error.cols()));
  }

 private:
  /// One channel a column.
  [[nodiscard]] Matrix projectors(const Wavefunction& wavefunction) const {
    Matrix all(start_[0].size() * start_[0].size(), start_.size());
    for (Index s = 0; s < all.cols(); ++s)
      all.col(s) = gram(product_tn(duals_[s], wavefunction[s].occupied())).reshaped();
    return all;
  }

  [[nodiscard]] Wavefunction orbitals_of(const Matrix& projectors, const Matrix& matrices) const {
    Wavefunction result = start_;
    for (Index s = 0; Orbitals & own : result) {
      const Index n = own.size();
      const Matrix basis = std::exchange(
          own.coefficients, diagonalise(Matrix(-projectors.col(s).reshaped(n, n))).vectors);
      semicanonicalise(own, matrices.col(s++).reshaped(n, n));
      own.coefficients = product(basis, own.coefficients);
      own.coefficients *= standard_signs(own.coefficients).asDiagonal();
    }
    return result;
  }

  Wavefunction start_;
  SpinMatrices duals_;  // S C
  Diis diis_{numerics.scf.diis_depth};
  double length_ = 0;
};

/// Nothing where the mean field of these orbitals has no gap.
std::optional<Visit> try_visit(Assembler& assembler, Wavefunction wavefunction) {
  try {
    return Visit(assembler, std::move(wavefunction));
  } catch (const ConvergenceError&) {
    return std::nullopt;
  }
}

/// Counts the iterations since the energy or the error last fell.
class Progress {
 public:
  explicit Progress(const LoopSettings& settings) : settings_(settings) {}

  void count(Iteration errors, const Wavefunction& wavefunction) {
    errors.number = ++iterations_;
    if (settings_.on_iteration) settings_.on_iteration(errors, wavefunction);
  }

  /// Nothing while the steps should go on.
  std::optional<Outcome> outcome(const Visit& now) {
    const double distance = now.distance(settings_.tolerance);
    if (distance < numerics.scf.headway * best_ ||
        now.errors.energy < lowest_ - numerics.guarded.harmless_rise)
      std::tie(best_, best_at_) = std::pair{distance, iterations_};
    lowest_ = std::min(lowest_, now.errors.energy);
    const int idle = iterations_ - best_at_;
    if (distance < 1) return Outcome::converged;
    if (idle >= numerics.scf.plateau_length && now.distance(settings_.plateau) < 1)
      return Outcome::settled;
    if (!std::isfinite(distance) || iterations_ >= settings_.max_iterations ||
        idle >= settings_.patience)
      return Outcome::stalled;
    return std::nullopt;
  }

 private:
  const LoopSettings& settings_;
  int iterations_ = 0, best_at_ = 0;
  double best_ = HUGE_VAL, lowest_ = HUGE_VAL;
};

}  // namespace

bool depends_on_occupied_space(const Model& model, const System& system,
                               const Wavefunction& wavefunction) {
  if (!hybrid_form(model) || has_fraction(wavefunction)) return false;
  const Context context = context_of(model, system, wavefunction, GridUse::coarse);
  return std::ranges::all_of(model.terms, [&](const ModelTerm& term) {
    if (!is_local_correlation(term)) return true;
    if (!term.reads_mean_field) return false;
    try {
      const SpinMatrices g = term.evaluate(context, Need::derivative).by_potential;
      return std::ranges::all_of(g, [](const Matrix& own) { return own.diagonal().isZero(0); });
    } catch (const ConvergenceError&) {
      return false;
    }
  });
}

LoopResult take_guarded_steps(Assembler& assembler, const Wavefunction& start,
                              const LoopSettings& settings) {
  Progress progress(settings);
  Visit now(assembler, start);
  progress.count(now.errors, start);
  Extrapolation extrapolation(start, assembler.context().system().overlap());
  Visit nearest = now;
  double reach = numerics.guarded.reach;
  bool was_kept = true;  // The last step, so that the assembler's sum is that of `now`.
  while (true) {
    if (std::optional<Outcome> outcome = progress.outcome(now)) {
      // A GGA's potential where the density has all but vanished can make the energy rough.
      if (outcome == Outcome::stalled &&
          nearest.has_settled(uses(assembler.model(), Treatment::local)) &&
          nearest.errors.energy < now.errors.energy + numerics.guarded.harmless_rise) {
        std::tie(outcome, now, was_kept) = std::tuple{Outcome::settled, nearest, false};
      }
      if (!was_kept) assembler(now.wavefunction, 0);
      return {*outcome, std::move(now.wavefunction), now.errors};
    }
    const bool is_plain = !was_kept;
    const double share = now.share(reach);
    std::optional<Visit> next =
        try_visit(assembler, is_plain ? now.stepped(share) : extrapolation.next(now, reach));
    was_kept = next && next->errors.energy - now.errors.energy < now.allowed_rise(share);
    if (was_kept) {
      now = std::move(*next);
      if (now.errors.density_change < nearest.errors.density_change) nearest = now;
      reach = std::min(2 * reach, numerics.guarded.reach);
    } else if (is_plain) {
      extrapolation.forget();
      reach = share * now.length() / 3;
    } else {
      reach = std::min(reach, std::max(now.length(), extrapolation.length() / 4));
    }
    progress.count(now.errors, now.wavefunction);
  }
}

}  // namespace oepdh::detail
