#include "oepdh/analysis/excitations.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "oepdh/grid/libxc.hpp"
#include "oepdh/scf/detail/semilocal_kernel.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/support/detail/subspace.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh {
namespace {

/// K_ia,jb = 2 (ia|jb) + (ia| f_αα + f_αβ |jb) for singlets, and (ia| f_αα − f_αβ |jb) for
/// triplets, on columns that have a + i · virtual_count in their rows.
class Coupling {
 public:
  Coupling(const Context& context, const AdiabaticKernel& kernel, ExcitedSpin spin)
      : context_(&context), hartree_(kernel.hartree && spin == ExcitedSpin::singlet) {
    if (kernel.semilocal) {
      semilocal_.emplace(context, *kernel.semilocal, spin == ExcitedSpin::singlet ? 1 : -1);
    }
  }

  [[nodiscard]] Matrix apply(const Matrix& amplitudes) const {
    Matrix result = Matrix::Zero(amplitudes.rows(), amplitudes.cols());
    if (hartree_) {
      const Matrix& factors = context_->occupied_virtual(0);
      result += 2 * product(factors, product_tn(factors, amplitudes));
    }
    if (!semilocal_) return result;
    const Orbitals& orbitals = context_->orbitals(0);
    // Few enough columns at a time to keep a grid block's share in the cache.
    const Index batch = std::max<Index>(4, 256 / orbitals.occupied_count());
    for (Index first = 0; first < amplitudes.cols(); first += batch) {
      const Index count = std::min(batch, amplitudes.cols() - first);
      const Eigen::Map<const Matrix> blocks(amplitudes.col(first).data(), orbitals.virtual_count(),
                                            orbitals.occupied_count() * count);
      const SpinMatrices changes =
          semilocal_->apply({{orbitals.occupied(), 0.5 * product(orbitals.virtuals(), blocks)}});
      result.middleCols(first, count).reshaped() +=
          product_tn(orbitals.virtuals(), changes.front()).reshaped();
    }
    return result;
  }

 private:
  const Context* context_;
  bool hartree_;
  std::optional<detail::SemilocalKernel> semilocal_;
};

void require_closed_shell(const System& system, const Solution& solution) {
  const Orbitals& alpha = solution.wavefunction.front();
  const Orbitals& beta = solution.wavefunction.back();
  if (alpha.occupied_count() != beta.occupied_count() ||
      spin_squared(solution.wavefunction, system.overlap()) > 1e-8) {
    throw InputError("excitations need a closed shell, and this ground state has unpaired spins");
  }
}

void require_room(const System& system, Index count, Index transitions) {
  // The subspace, its images and a copy of each while they grow.
  const double bytes = 4.0 * sizeof(double) *
                       static_cast<double>(transitions * std::min(transitions, 24 * count + 60));
  if (bytes <= static_cast<double>(system.settings().memory)) return;
  throw InputError(fmt::format(
      "{} excitations need about {:.1f} GB; ask for fewer, or raise --memory", count, bytes / 1e9));
}

/// f = (2/3) ω Σ_x |√2 Σ_ia ⟨i|x|a⟩ (X + Y)_ia|², by state, from the columns √ω (X + Y).
Vector oscillator_strengths(const Context& context, const Matrix& scaled_amplitudes) {
  const Orbitals& orbitals = context.orbitals(0);
  Vector strengths = Vector::Zero(scaled_amplitudes.cols());
  for (const Matrix& axis : context.system().position()) {
    const Vector dipoles =
        product_tn(orbitals.virtuals(), product(axis, orbitals.occupied())).reshaped();
    strengths += 4.0 / 3 * product_tn(scaled_amplitudes, dipoles).cwiseAbs2();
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
  return detail::lowest_eigenpairs({diagonal, apply}, count, 1e-5);
}

}  // namespace

AdiabaticKernel excitation_kernel(const Model& model) {
  std::string own = "Hartree";
  for (const ModelTerm* term : detail::active_terms(model, Treatment::density_matrix)) {
    if (!term->semilocal) {
      throw InputError(fmt::format(
          "no excitations from these orbitals: '{}' is a nonlocal operator, and no kernel has its "
          "counterpart; use a semilocal or an OEP recipe (potential = \"local\")",
          term->label));
    }
    own += term->weight == 1 ? fmt::format(" + {}", term->label)
                             : fmt::format(" + {:g} {}", term->weight, term->label);
  }
  if (model.kernel) return *model.kernel;
  if (detail::active_terms(model, Treatment::local).empty()) {
    return {.name = own, .hartree = true, .semilocal = detail::semilocal_part(model)};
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
  require_closed_shell(system, solution);
  const Phase phase("excitations");
  const Context context(system, {solution.wavefunction.front()});
  const Orbitals& orbitals = context.orbitals(0);
  const Vector gaps = -orbitals.energy_differences().reshaped();
  const Index count = std::min<Index>(options.count, gaps.size());
  if (count == 0) return {};
  require_room(system, count, gaps.size());

  const bool singlet = options.spin == ExcitedSpin::singlet;
  const Spectrum states =
      lowest_states({context, kernel, options.spin}, gaps, count, options.tamm_dancoff);
  if (states.values(0) <= 0) {
    throw ConvergenceError(
        ConvergenceError::Cause::unstable, 0,
        fmt::format("a {} instability: with the kernel '{}' the lowest excitation energy is {}",
                    singlet ? "singlet" : "triplet", kernel.name,
                    options.tamm_dancoff ? "negative; the ground state may be an open shell"
                                         : "imaginary; try the Tamm-Dancoff approximation"));
  }
  const Vector roots = states.values.cwiseSqrt();
  const Vector strengths = oscillator_strengths(
      context, options.tamm_dancoff ? Matrix(states.vectors * roots.asDiagonal())
                                    : Matrix(gaps.cwiseSqrt().asDiagonal() * states.vectors));
  std::vector<Excitation> found;
  for (Index k = 0; k < count; ++k) {
    Index largest = 0;
    const double weight = states.vectors.col(k).cwiseAbs2().maxCoeff(&largest);
    found.push_back({.energy = options.tamm_dancoff ? states.values(k) : roots(k),
                     .oscillator_strength = singlet ? strengths(k) : 0,
                     .from = largest / orbitals.virtual_count(),
                     .to = orbitals.occupied_count() + largest % orbitals.virtual_count(),
                     .weight = weight});
  }
  return found;
}

}  // namespace oepdh
