#include "oepdh/analysis/excitations.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "oepdh/analysis/detail/charge_transfer.hpp"
#include "oepdh/grid/libxc.hpp"
#include "oepdh/scf/detail/semilocal/semilocal_kernel.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/support/detail/subspace.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/numerics.hpp"
#include "oepdh/support/phase.hpp"
#include "oepdh/terms/detail/two_point/integral.hpp"

namespace oepdh {
namespace {

/// The transitions of all channels, stacked: a + i · virtual_count, with β's after α's.
class Transitions {
 public:
  explicit Transitions(const Context& context) : context_(&context) {}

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

/// K_ia,jb = (ia|jb) + (ia| f |jb) between spin orbitals. In one channel that comes to
/// 2 (ia|jb) + (ia| f_αα + f_αβ |jb) for singlets, and (ia| f_αα − f_αβ |jb) for triplets.
class Coupling {
 public:
  Coupling(const Context& context, const AdiabaticKernel& kernel, ExcitedSpin spin)
      : context_(&context),
        transitions_(context),
        hartree_(kernel.hartree && spin != ExcitedSpin::triplet) {
    if (kernel.semilocal) {
      semilocal_.emplace(context, *kernel.semilocal, spin == ExcitedSpin::triplet ? -1 : 1);
    }
    if (spin != ExcitedSpin::triplet) two_point_ = kernel.two_point;
  }

  [[nodiscard]] Matrix apply(const Matrix& amplitudes) const {
    Matrix result = Matrix::Zero(amplitudes.rows(), amplitudes.cols());
    if (hartree_) add_hartree(amplitudes, result);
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

 private:
  [[nodiscard]] Vector two_point_part(const TwoPointKernel& kernel,
                                      const Vector& amplitudes) const {
    SpinMatrices blocks;
    for (int s = 0; s < context_->channel_count(); ++s) {
      const Orbitals& own = context_->orbitals(s);
      blocks.emplace_back(0.5 * amplitudes.segment(transitions_.first(s), transitions_.count(s))
                                    .reshaped(own.virtual_count(), own.occupied_count()));
    }
    blocks = detail::two_point_couplings(kernel, *context_, blocks);
    std::size_t s = 0;
    return transitions_.stacked([&](const Orbitals& /*own*/) { return blocks[s++]; });
  }

  void add_hartree(const Matrix& amplitudes, Matrix& result) const {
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

  [[nodiscard]] Matrix semilocal_part(const detail::SemilocalKernel& kernel,
                                      const Matrix& amplitudes) const {
    std::vector<detail::DensityChanges> changes;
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

  const Context* context_;
  Transitions transitions_;
  bool hartree_;
  std::optional<detail::SemilocalKernel> semilocal_;
  decltype(AdiabaticKernel::two_point) two_point_;
};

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

void require_room(const System& system, Index count, Index transitions) {
  // The subspace, its images and a copy of each while they grow.
  const double bytes = 4.0 * sizeof(double) *
                       static_cast<double>(transitions * std::min(transitions, 24 * count + 60));
  if (bytes <= static_cast<double>(system.settings().memory)) return;
  throw InputError("{} excitations need about {:.1f} GB; ask for fewer, or raise --memory", count,
                   bytes / 1e9);
}

/// f = (2/3) ω Σ_x |Σ_σ Σ_ia ⟨i|x|a⟩ (X + Y)_ia|², by state, from the columns √ω (X + Y).
Vector oscillator_strengths(const Context& context, const Matrix& scaled_amplitudes) {
  Vector strengths = Vector::Zero(scaled_amplitudes.cols());
  for (const Matrix& axis : context.system().position()) {
    const Vector dipoles = Transitions(context).stacked([&](const Orbitals& orbitals) {
      return product_tn(orbitals.virtuals(), product(axis, orbitals.occupied()));
    });
    strengths += 2.0 / 3 * spin_degeneracy(context.wavefunction()) *
                 product_tn(scaled_amplitudes, dipoles).cwiseAbs2();
  }
  return strengths;
}

/// Tamm–Dancoff: (Δ + K) X = ω X. In full, after Casida: (Δ² + 2 √Δ K √Δ) Z = ω² Z.
Spectrum lowest_states(const Coupling& coupling, const Vector& gaps, Index count,
                       bool tamm_dancoff) {
  const Vector diagonal = tamm_dancoff ? gaps : gaps.cwiseAbs2();
  const Vector scale = tamm_dancoff ? Vector(Vector::Ones(gaps.size())) : (2 * gaps).cwiseSqrt();
  const auto apply = [&](const Matrix& columns) -> Matrix {
    return diagonal.asDiagonal() * columns +
           scale.asDiagonal() * coupling.apply(scale.asDiagonal() * columns);
  };
  return detail::lowest_eigenpairs({diagonal, apply}, count, numerics.response.excitations);
}

}  // namespace

AdiabaticKernel excitation_kernel(const Model& model) {
  if (detail::uses(model, Treatment::optimized)) {
    throw InputError(
        "no excitations from optimised orbitals, which belong to no local potential; use the "
        "recipe's oep- form");
  }
  AdiabaticKernel own{.name = "Hartree", .hartree = true};
  for (const ModelTerm* term : detail::active_terms(model, Treatment::density_matrix)) {
    if (term->two_point) {
      own.two_point.emplace_back(term->weight, term->two_point);
    } else if (!term->semilocal) {
      throw InputError(
          "no excitations from these orbitals: '{}' is a nonlocal operator, and no kernel has its "
          "counterpart; use a semilocal or an OEP recipe (potential = \"local\")",
          term->label);
    }
    own.name += term->weight == 1 ? fmt::format(" + {}", term->label)
                                  : fmt::format(" + {:g} {}", term->weight, term->label);
  }
  if (model.kernel) return *model.kernel;
  if (detail::active_terms(model, Treatment::local).empty()) {
    if (model.formula && model.orbitals_name.empty()) {
      throw InputError(
          "no excitations: the kernel of an [energy] formula is not known; choose another with "
          "[response.kernel], such as kind = \"libxc\"");
    }
    own.semilocal = detail::semilocal_part(model);
    return own;
  }
  return {.name = "Hartree + lda_x + lda_c_pw",
          .hartree = true,
          .semilocal = weighted_sum(
              {{1.0, libxc_functional("lda_x")}, {1.0, libxc_functional("lda_c_pw")}})};
}

std::vector<Excitation> excitations(const Model& model, const System& system,
                                    const Solution& solution, const ExcitationOptions& options) {
  if (options.count < 1) throw InputError("the number of excitations must be 1 or more");
  const AdiabaticKernel kernel = excitation_kernel(model);
  const Phase phase("excitations");
  const Context context(system, responding_channels(system, solution.wavefunction, options.spin));
  const Transitions transitions(context);
  const Vector gaps = -transitions.stacked(std::mem_fn(&Orbitals::energy_differences));
  const Index count = std::min<Index>(options.count, gaps.size());
  if (count == 0) return {};
  require_room(system, count, gaps.size());

  if (gaps.minCoeff() <= 0) {
    throw ConvergenceError(ConvergenceError::Cause::unstable, 0,
                           "an empty orbital lies below an occupied one, so the response is not "
                           "defined; take the difference of two states' energies");
  }
  Spectrum states =
      lowest_states({context, kernel, options.spin}, gaps, count, options.tamm_dancoff);
  // A partly filled degenerate level turns at no cost, and the grid decides the sign of that 0.
  constexpr double doubt_of_free_rotation = 1e-5;
  const bool open = options.spin == ExcitedSpin::unrestricted;
  if (states.values(0) <= (open ? -doubt_of_free_rotation : 0)) {
    constexpr std::array names{"a singlet", "a triplet", "an"};
    throw ConvergenceError(
        ConvergenceError::Cause::unstable, 0,
        fmt::format("{} instability: with the kernel '{}' the lowest excitation energy is {}",
                    names.at(static_cast<std::size_t>(options.spin)), kernel.name,
                    options.tamm_dancoff
                        ? "negative; the ground state may have another multiplicity"
                        : "imaginary; try the Tamm-Dancoff approximation"));
  }
  states.values = states.values.cwiseMax(0);
  const Vector roots = states.values.cwiseSqrt();
  const Vector strengths = oscillator_strengths(
      context, options.tamm_dancoff ? Matrix(states.vectors * roots.asDiagonal())
                                    : Matrix(gaps.cwiseSqrt().asDiagonal() * states.vectors));
  const Vector transfers = detail::charge_transfer_shares(context, states.vectors);
  std::vector<Excitation> found;
  for (Index k = 0; k < count; ++k) {
    Index largest = 0;
    const double weight = states.vectors.col(k).cwiseAbs2().maxCoeff(&largest);
    const int channel = largest < transitions.count(0) ? 0 : 1;
    const Orbitals& orbitals = context.orbitals(channel);
    largest -= transitions.first(channel);
    found.push_back({.energy = options.tamm_dancoff ? states.values(k) : roots(k),
                     .oscillator_strength = options.spin == ExcitedSpin::triplet ? 0 : strengths(k),
                     .from = largest / orbitals.virtual_count(),
                     .to = orbitals.occupied_count() + largest % orbitals.virtual_count(),
                     .weight = weight,
                     .channel = channel,
                     .charge_transfer = transfers(k)});
  }
  return found;
}

}  // namespace oepdh
