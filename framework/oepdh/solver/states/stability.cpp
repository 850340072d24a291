#include "oepdh/solver/states/stability.hpp"

#include <algorithm>
#include <array>

#include "oepdh/solver/detail/assembler.hpp"
#include "oepdh/support/numerics.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh::detail {
namespace {

constexpr double degenerate_roots = 1e-3;
/// A line search doubles its angle, in radians, from one of the first two up to the last.
constexpr std::array first_angles{0.2, 0.05};
constexpr double largest_angle = 1.7;

/// Cheap products find the soft directions, and the kernel on the grid then corrects the softest.
SoftMode softest_mode(OrbitalHessian& hessian, Rotations kind, bool semilocal) {
  Spectrum roots =
      rough_eigenpairs(hessian.as_operator(kind, {}), {}, numerics.states.soft_directions,
                       numerics.states.search_tolerance);
  if (semilocal) {
    const Index near = (roots.values.array() < std::max(roots.values[0] + degenerate_roots,
                                                        numerics.states.largest_kernel_effect))
                           .count();
    roots =
        rough_eigenpairs(hessian.as_operator(kind, GridUse::coarse), roots.vectors.leftCols(near),
                         near, numerics.states.correction_tolerance);
  }
  if (const Index unsure = (roots.values.array() < numerics.states.coarse_grid_doubt).count();
      semilocal && unsure > 0 && roots.values[0] > -numerics.states.coarse_grid_doubt &&
      roots.values[0] < -numerics.states.curvature_noise) {
    roots =
        rough_eigenpairs(hessian.as_operator(kind, GridUse::fine), roots.vectors.leftCols(unsure),
                         unsure, numerics.states.correction_tolerance);
  }
  return {kind, roots.values[0], hessian.unpack(roots.vectors.col(0))};
}

SoftModes softest_modes_by(Effort effort, const Model& model, const Context& context) {
  SpinMatrices fock;
  for (int s = 0; s < context.channel_count(); ++s) {
    fock.push_back(transform(context.mean_field()[s], context.orbitals(s).coefficients));
  }
  OrbitalHessian hessian(model, context, std::move(fock), numerics.states.core_depth, effort);
  if (hessian.size() == 0) return {};
  const bool semilocal = uses_grid(model);
  SoftModes modes{softest_mode(hessian, Rotations::own_spin, semilocal), {}};
  if (context.channel_count() == 1) {
    modes.opposite_spins = softest_mode(hessian, Rotations::opposite_spins, semilocal);
  }
  return modes;
}

SoftModes softest_modes_of_own_channels(const Model& model, const Context& context) {
  if (precision_of(context.system()).held_error > 0) {
    SoftModes modes = softest_modes_by(Effort::rough, model, context);
    const auto is_clear = [](const std::optional<SoftMode>& mode) {
      return !mode || std::abs(mode->curvature) > numerics.states.pair_combinations_doubt;
    };
    if (is_clear(modes.own_spin) && is_clear(modes.opposite_spins)) return modes;
  }
  return softest_modes_by(Effort::exact, model, context);
}

}  // namespace

bool spins_are_alike(const Wavefunction& wavefunction) {
  return wavefunction.size() == 1 || (wavefunction[0].occupations == wavefunction[1].occupations &&
                                      (wavefunction[0].density() - wavefunction[1].density())
                                          .isZero(numerics.states.least_spin_difference));
}

SoftModes softest_modes(const Model& model, const Context& context) {
  const Phase phase("stability analysis");
  if (context.channel_count() == 2 && spins_are_alike(context.wavefunction())) {
    return softest_modes_of_own_channels(model, context.with({context.orbitals(0)}));
  }
  return softest_modes_of_own_channels(model, context);
}

bool curves_down(const std::optional<SoftMode>& mode) {
  return mode && curves_down(mode->curvature);
}

bool curves_down(std::optional<double> curvature) {
  return curvature && *curvature < -numerics.states.curvature_noise;
}

std::optional<Wavefunction> downhill(const Model& model, const Context& context,
                                     const SoftMode& mode) {
  const auto turned = [&](double angle) {
    Wavefunction moved;
    for (const Matrix& rotation : mode.rotation) {
      moved.push_back(rotated(context.orbitals(std::ssize(moved)), angle * rotation));
    }
    if (mode.kind == Rotations::opposite_spins) {
      moved.push_back(rotated(context.orbitals(0), -angle * mode.rotation[0]));
    }
    return moved;
  };
  Assembler assembler(model, context.system());
  const auto energy = [&](double angle) { return assembler(turned(angle), 0).energy; };
  const double start = energy(0);
  double lowest = start - numerics.states.least_descent;
  double best = 0;
  const auto improves = [&](double angle) {
    const double there = energy(angle);
    if (there < lowest) std::tie(lowest, best) = std::pair{there, angle};
    return best == angle;
  };
  for (const double first : first_angles) {
    for (const double sign : {1, -1}) {
      for (double angle = first; angle < largest_angle && improves(sign * angle);) angle *= 2;
    }
    if (best != 0) return turned(best);
  }
  return std::nullopt;
}

}  // namespace oepdh::detail
