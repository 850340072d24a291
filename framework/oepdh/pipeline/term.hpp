#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "oepdh/grid/semilocal.hpp"
#include "oepdh/oep/local_potential.hpp"
#include "oepdh/scf/integral_derivatives.hpp"

namespace oepdh {

/// How a term acts on the orbitals.
enum class Treatment {
  density_matrix,  ///< Through ∂E/∂D: semilocal terms and nonlocal exchange.
  local,           ///< Through its optimized effective potential.
  after_scf,       ///< Not at all: its energy is added at the end.
  optimized,       ///< Through its gradient by the orbitals: see with_optimized_orbitals().
};

enum class Need { energy, derivative };

/// A term at weight 1. Under Need::derivative it fills one of the two derivatives, for each
/// channel and per spin: `by_density` for Treatment::density_matrix, else `by_potential`.
struct Contribution {
  double energy = 0;
  SpinMatrices by_density{};    ///< ∂E/∂D_μν, over basis functions.
  SpinMatrices by_potential{};  ///< G_pq = ∂E/∂v_pq, over orbitals, and symmetric.
  /// Set by a term whose potential holds that of a whole exchange hole under this interaction:
  /// the reference potential then supplies that part.
  std::optional<Interaction> exchange_hole{};
  /// ∂E/∂h_μν at fixed orbitals and levels, of a term that reads Context::mean_field(), which holds
  /// the core Hamiltonian h. Relaxed densities need it.
  SpinMatrices by_core_hamiltonian{};
  /// What the result should say of this term, by name, and what the user should be warned of.
  std::map<std::string, double> details{};
  std::vector<std::string> warnings{};
  /// For each channel, a part of its local potential that the term knows by itself. The OEP
  /// equation then expands only the rest.
  std::vector<LocalPotential> fixed_potentials{};
  std::map<std::string, std::string> notes{};  ///< As `details`, in words.
};

/// The μ at which a semilocal term leaves a range to exact exchange.
struct RangeSplit {
  double mu = 0;
  bool is_fixed = false;  ///< No recipe can change it.
};

/// A cheap approximation of a costly local term, right to a few per cent and smooth in the
/// orbitals. It guides the solver between evaluations of the term, and leaves no trace beyond its
/// tolerance.
struct TermSketch {
  std::function<Contribution(const Context&)> evaluate;  ///< As under Need::derivative.
  std::function<double(const Context&, int channel, Level)> expectation;
};

/// A semilocal functional's energy and ∂E/∂D on the fine grid.
Contribution integrate(const Context& context, const Semilocal& functional);

/// G of an energy that depends on the density matrix alone, from its ∂E/∂D:
/// G_ia = (n_i − n_a) V_ia / Δ_ia.
Matrix potential_derivative(const Orbitals& orbitals, const Matrix& by_density);

/// The same from V_ai, in row a and column i: half the derivative of the energy as φ_i takes in
/// φ_a.
Matrix potential_derivative_of_rotations(const Orbitals& orbitals, const Matrix& derivatives);

/// Its earlier name.
inline Matrix potential_derivative_of_slopes(const Orbitals& orbitals, const Matrix& slopes) {
  return potential_derivative_of_rotations(orbitals, slopes);
}

/// G of an energy that is made of Context::occupied_virtual and the orbital energies, such as MP2
/// or RPA, for whole occupations or finite fractions. `by_factors` is ∂E/∂B^P_ai, laid out as those
/// factors, and `by_levels` is ∂E/∂ε_p. Like G they are per spin: half the whole slope where one
/// channel stands for both. Between orbitals of one energy G is left at 0, which is right where
/// symmetry makes them degenerate.
Matrix potential_derivative_of_factors(const Context& context, int channel,
                                       const Matrix& by_factors, const Vector& by_levels,
                                       const Interaction& interaction = {});

/// The same from this rank's columns, laid out as Context::own_occupied_virtual. In single
/// arithmetic, G is mostly rounding between levels closer than a few millihartree.
Matrix potential_derivative_of_own_factors(const Context& context, int channel,
                                           const Matrix& by_factors, const Vector& by_levels,
                                           const Interaction& interaction = {},
                                           Arithmetic arithmetic = Arithmetic::full);

struct TwoPointKernel;

/// The adiabatic kernel of linear-response TDDFT.
struct AdiabaticKernel {
  std::string name;
  bool hartree = false;
  std::optional<Semilocal> semilocal{};
  std::vector<std::pair<double, std::shared_ptr<const TwoPointKernel>>> two_point{};  ///< Weighted.
  std::vector<std::pair<double, Interaction>> exchange{};  ///< The weights of Fock exchange.
  /// Stands for the response of the model's own mean field, with its terms' corrections.
  bool is_own = false;
};

/// Excited states of a mean field, over the orbitals of a Context.
struct ExcitedStates {
  Vector energies;
  /// For each channel, with X_ai in row a + i · virtual_count and a column for each state. A state
  /// has the length 1 over all channels.
  SpinMatrices amplitudes;
  double beta_sign = 1;  ///< Where one channel stands for both spins: −1 for triplets.
};

/// Σ(ω) = Σ_k strengths_k / (ω − poles_k)
struct SelfEnergy {
  Vector poles;
  Vector strengths;
};

}  // namespace oepdh
