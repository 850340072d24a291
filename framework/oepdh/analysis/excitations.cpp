#include "oepdh/analysis/excitations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "oepdh/analysis/detail/charge_transfer.hpp"
#include "oepdh/analysis/detail/lowest_roots.hpp"
#include "oepdh/analysis/detail/response_matrices.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/solver/mean_field.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh {
namespace {

using detail::Roots;
using detail::StackedTransitions;

Wavefunction responding_channels(const System& system, const Wavefunction& wavefunction,
                                 ExcitedSpin spin) {
  if (spin == ExcitedSpin::unrestricted) return {wavefunction.front(), wavefunction.back()};
  if (wavefunction.front().occupied_count() != wavefunction.back().occupied_count() ||
      spin_squared(wavefunction, system.overlap()) > 1e-8) {
    throw InputError(
        "singlets and triplets need a closed shell, and this ground state has unpaired spins; ask "
        "for unrestricted excitations");
  }
  return {wavefunction.front()};
}

/// For `count` roots, of which `asked` are wanted.
void require_room(const System& system, Index asked, Index count, Index transitions,
                  bool is_paired) {
  // The subspace, its images and a copy of each while they grow.
  const double bytes = (is_paired ? 8.0 : 4.0) * sizeof(double) *
                       static_cast<double>(transitions * std::min(transitions, 24 * count + 60));
  if (bytes <= static_cast<double>(system.settings().memory)) return;
  throw InputError("{} excitations need about {:.1f} GB; ask for fewer, or raise --memory", asked,
                   bytes / 1e9);
}

/// f = (2/3) ω Σ_x |Σ_σ Σ_ia ⟨i|x|a⟩ (X + Y)_ia|², by state, from the columns √ω (X + Y).
Vector oscillator_strengths(const Context& context, const Matrix& scaled_amplitudes) {
  Vector strengths = Vector::Zero(scaled_amplitudes.cols());
  for (const Matrix& axis : context.system().position()) {
    const Vector dipoles = StackedTransitions(context).stacked([&](const Orbitals& orbitals) {
      return product_tn(orbitals.virtuals(), product(axis, orbitals.occupied()));
    });
    strengths += 2.0 / 3 * spin_degeneracy(context.wavefunction()) *
                 product_tn(scaled_amplitudes, dipoles).cwiseAbs2();
  }
  return strengths;
}

[[noreturn]] void refuse_unstable_state(const AdiabaticKernel& kernel,
                                        const ExcitationOptions& options) {
  constexpr std::array names{"a singlet", "a triplet", "an"};
  throw ConvergenceError(
      ConvergenceError::Cause::unstable, 0,
      fmt::format("{} instability: with the kernel '{}' the lowest excitation energy is {}",
                  names.at(static_cast<std::size_t>(options.spin)), kernel.name,
                  options.tamm_dancoff ? "negative; the ground state may have another multiplicity"
                                       : "imaginary; try the Tamm-Dancoff approximation"));
}

bool corrects_excitations(const ModelTerm& term) {
  return term.weight != 0 && term.correct_excitations;
}

Vector corrections(const Model& model, const Context& context, const Roots& roots,
                   ExcitedSpin spin) {
  ExcitedStates states{roots.energies, {}, spin == ExcitedSpin::triplet ? -1.0 : 1.0};
  const StackedTransitions transitions(context);
  for (int s = 0; s < context.channel_count(); ++s)
    states.amplitudes.emplace_back(
        roots.amplitudes.middleRows(transitions.first(s), transitions.count(s)));
  Vector sum = Vector::Zero(roots.energies.size());
  for (const ModelTerm& term : model.terms) {
    if (corrects_excitations(term)) sum += term.weight * term.correct_excitations(context, states);
  }
  return sum;
}

/// Whether a root above all those that were solved might be corrected to among the `count` lowest.
/// No bound is known, so the largest correction at hand stands for it.
bool may_miss_state(const Vector& energies, const Vector& shifts, Index count) {
  Vector corrected = energies + shifts;
  std::sort(corrected.begin(), corrected.end());
  return energies.maxCoeff() - shifts.cwiseAbs().maxCoeff() < corrected[count - 1];
}

/// `x` is by virtual and occupied orbital.
NaturalTransitions natural_transitions(const Orbitals& orbitals, const Matrix& x) {
  constexpr double least_weight = 1e-8;
  const Spectrum pairs = diagonalise(-product_tn(x, x));
  const Index count = (pairs.values.array() < -least_weight).count();
  const Vector weights = -pairs.values.head(count);
  const MatrixView holes = pairs.vectors.leftCols(count);
  return {weights, product(orbitals.occupied(), holes),
          product(orbitals.virtuals(), product(x, holes)) *
              weights.cwiseSqrt().cwiseInverse().asDiagonal()};
}

/// The main transitions between the orbitals of `named`, and how far the charge moves.
Excitation described(const Context& context, const Wavefunction& named, const Vector& amplitudes) {
  constexpr double least_main_weight = 0.1;
  const StackedTransitions transitions(context);
  const System& system = context.system();
  Excitation state;
  Position shift{};
  for (int s = 0; s < context.channel_count(); ++s) {
    const Orbitals& own = context.orbitals(s);
    state.natural_transitions.emplace_back();
    if (transitions.count(s) == 0) continue;
    const Matrix x = amplitudes.segment(transitions.first(s), transitions.count(s))
                         .reshaped(own.virtual_count(), own.occupied_count());
    state.natural_transitions.back() = natural_transitions(own, x);
    const Matrix electrons = product(own.virtuals(), x);
    const Matrix moved = gram(electrons) - gram(product_nt(own.occupied(), x));
    for (int axis = 0; axis < 3; ++axis) shift.at(axis) += inner(moved, system.position().at(axis));
    const Matrix weights =
        product(product_tn(named[s].virtuals(), product(system.overlap(), electrons)),
                product_tn(own.occupied(), product(system.overlap(), named[s].occupied())))
            .cwiseAbs2();
    const double least = std::min(least_main_weight, weights.maxCoeff());
    for (Index k = 0; k < weights.size(); ++k) {
      if (weights(k) >= least)
        state.transitions.push_back(
            {k / weights.rows(), own.occupied_count() + k % weights.rows(), weights(k), s});
    }
  }
  std::ranges::stable_sort(state.transitions, std::greater{}, &OrbitalTransition::weight);
  while (state.transitions.size() > 1 && state.transitions.back().weight < least_main_weight)
    state.transitions.pop_back();
  const OrbitalTransition& largest = state.transitions.front();
  std::tie(state.from, state.to, state.weight, state.channel) =
      std::tie(largest.from, largest.to, largest.weight, largest.channel);
  state.charge_distance = distance(shift, {});
  return state;
}

/// An OEP's own response takes the semicanonical orbitals of its determinant.
Context responding_context(const Model& model, const System& system, Wavefunction wavefunction,
                           const AdiabaticKernel& kernel) {
  if (!kernel.is_own) return {system, std::move(wavefunction)};
  const Context given = context_of(model, system, wavefunction);
  for (int s = 0; detail::uses(model, Treatment::local) && s < given.channel_count(); ++s)
    semicanonicalise(wavefunction[s], given.mean_field()[s]);
  return given.with(std::move(wavefunction));
}

}  // namespace

std::vector<Excitation> excitations(const Model& model, const System& system,
                                    const Solution& solution, const ExcitationOptions& options) {
  if (options.count < 1) throw InputError("the number of excitations must be 1 or more");
  if (model.given_orbitals || has_fraction(solution.wavefunction))
    throw InputError("excitations need the model's own orbitals, and whole electrons");
  const AdiabaticKernel kernel = excitation_kernel(model);
  const Phase phase("excitations");
  const Wavefunction named = responding_channels(system, solution.wavefunction, options.spin);
  const Context context = responding_context(model, system, named, kernel);
  const Vector gaps =
      -StackedTransitions(context).stacked(std::mem_fn(&Orbitals::energy_differences));
  const bool is_corrected = kernel.is_own && std::ranges::any_of(model.terms, corrects_excitations);
  // A correction can bring a higher state down.
  Index count =
      std::min<Index>(options.count + (is_corrected ? 2 + options.count / 4 : 0), gaps.size());
  if (count == 0) return {};
  if (gaps.minCoeff() <= 0) {
    throw ConvergenceError(ConvergenceError::Cause::unstable, 0,
                           "an empty orbital lies below an occupied one, so the response is not "
                           "defined; take the difference of two states' energies");
  }
  const double near_doubles = 0.9 * 2 * gaps.minCoeff();
  std::optional<Roots> roots;
  Vector shifts;
  for (;; count = std::min(2 * count, gaps.size())) {
    require_room(system, options.count, count, gaps.size(),
                 !kernel.exchange.empty() && !options.tamm_dancoff);
    roots = detail::lowest_roots(context, kernel, count, options);
    if (!roots) refuse_unstable_state(kernel, options);
    if (!is_corrected) break;
    shifts = corrections(model, context, *roots, options.spin);
    // Near double excitations a correction has no meaning, and no limit.
    if (count == gaps.size() || roots->energies.maxCoeff() > near_doubles ||
        !may_miss_state(roots->energies, shifts, options.count))
      break;
  }
  const Vector strengths = oscillator_strengths(context, roots->for_dipoles);
  const Vector transfers = detail::charge_transfer_shares(context, roots->amplitudes);
  std::vector<Excitation> found;
  for (Index k = 0; k < count; ++k) {
    Excitation& state = found.emplace_back(described(context, named, roots->amplitudes.col(k)));
    state.energy = roots->energies[k];
    state.oscillator_strength = options.spin == ExcitedSpin::triplet ? 0 : strengths[k];
    state.charge_transfer = transfers[k];
    if (!is_corrected) continue;
    state.is_near_doubles = state.energy > near_doubles;
    state.uncorrected_energy = std::exchange(state.energy, state.energy + shifts[k]);
  }
  std::ranges::stable_sort(found, {}, &Excitation::energy);
  found.resize(std::min<std::size_t>(found.size(), options.count));
  return found;
}

}  // namespace oepdh
