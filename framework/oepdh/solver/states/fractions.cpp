#include "oepdh/solver/states/fractions.hpp"

#include <algorithm>
#include <cmath>

#include "oepdh/pipeline/detail/checked_terms.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/solver/states/guess.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh::detail {
namespace {

/// The others depend on the density matrix alone, which holds any occupations.
bool depends_on_orbitals(const ModelTerm& term) {
  return term.treatment != Treatment::density_matrix && !term.semilocal && !term.is_fock_exchange &&
         !term.local_hybrid;
}

const Context& with_flag_for_fractions(const Context& context) {
  if (context.has_finite_fractions()) return context;
  return context.cached(cache_key<struct FiniteFractions>(), [&] {
    Context own = context.with(context.wavefunction());
    own.set_finite_fractions();
    return own;
  });
}

/// ∂E/∂n of the partly filled orbital, at fixed orbitals and levels.
double occupation_derivative(const ModelTerm& term, const Context& context, int channel) {
  const Index partial = context.orbitals(channel).occupied_count() - 1;
  const double fraction = context.orbitals(channel).occupations[partial];
  // Towards the middle, so that the orbital stays partly filled.
  const double step = std::copysign(numerics.fractions.occupation_step, 0.5 - fraction);
  const auto energy = [&](int steps) {
    Wavefunction moved = context.wavefunction();
    moved[channel].occupations[partial] += steps * step;
    return checked_evaluate(term, context.with(std::move(moved)), Need::energy).energy;
  };
  return (4 * energy(1) - 3 * energy(0) - energy(2)) / (2 * step);
}

Vector occupations_of(double electrons, Index orbitals) {
  if (electrons > static_cast<double>(orbitals))
    throw InputError("the basis has {} orbitals, too few for {} electrons of one spin", orbitals,
                     electrons);
  return (electrons - Eigen::ArrayXd::LinSpaced(orbitals, 0, static_cast<double>(orbitals - 1)))
      .max(0)
      .min(1);
}

bool holds_electrons(const Wavefunction& wavefunction, const Electrons& electrons) {
  const auto holds = [&](std::size_t s) {
    const Vector& own = wavefunction[s].occupations;
    return own == occupations_of(electrons[s], own.size());
  };
  return wavefunction.size() == 2 && holds(0) && holds(1);
}

Wavefunction refilled(const Wavefunction& whole, const Electrons& electrons,
                      const BasisSet& basis) {
  // The levels of an empty spin mean nothing.
  Wavefunction result{whole.front(),
                      whole.back().occupied_count() > 0 ? whole.back() : whole.front()};
  if (electrons[0] < electrons[1]) std::swap(result[0], result[1]);
  for (std::size_t s = 0; Orbitals & own : result) {
    const double count = electrons[s++];
    turn_level_to_axes(own, count > own.occupations.sum() ? own.lumo() : own.homo(), basis);
    own.occupations = occupations_of(count, own.size());
  }
  return result;
}

/// Whether G gives the energy's slope as the partly filled orbital turns and its level moves.
bool has_true_derivative(const ModelTerm& term, const Context& context, int channel) {
  constexpr double step = 1e-3;
  const Orbitals& own = context.orbitals(channel);
  const Index partial = own.occupied_count() - 1;
  const Vector spacings = own.energies[partial] - own.energies.array();
  Vector angles = Vector::LinSpaced(own.size(), 1, static_cast<double>(own.size())).array().sin() /
                  (1 + spacings.array().square());
  angles[partial] = 0;
  const auto energy = [&](double by) {
    Wavefunction moved = context.wavefunction();
    Matrix& coefficients = moved[channel].coefficients;
    coefficients -= by * product_nt(own.coefficients.col(partial), angles);
    coefficients.col(partial) += by * product(own.coefficients, angles);
    moved[channel].energies[partial] += 0.1 * by;
    return term.evaluate(context.with(std::move(moved)), Need::energy).energy;
  };
  const Vector g = term.evaluate(context, Need::derivative).by_potential[channel].col(partial);
  const double slope = 2 * g.dot(angles.cwiseProduct(spacings)) + 0.1 * g[partial];
  const double difference = (energy(step) - energy(-step)) / (2 * step);
  return std::abs(slope - difference) < 2e-5 + 0.01 * std::abs(difference);
}

}  // namespace

Model with_finite_fractions(Model model) {
  for (ModelTerm& term : model.terms) {
    if (!depends_on_orbitals(term)) continue;
    const auto plain = std::make_shared<const ModelTerm>(term);
    term.sketch = {};
    term.evaluate = [plain](const Context& context, Need need) {
      return plain->evaluate(with_flag_for_fractions(context), need);
    };
    if (!term.expectation) continue;
    term.expectation = [plain](const Context& context, int channel, Level level) {
      const Orbitals& own = context.orbitals(channel);
      if (own.has_fraction() && level.first == own.occupied_count() - 1) {
        return context.cached(cache_key<struct OccupationDerivative>(plain, channel), [&] {
          return occupation_derivative(*plain, with_flag_for_fractions(context), channel);
        });
      }
      const bool diverges =
          plain->slot == Slot::correlation && has_fraction(context.wavefunction());
      return diverges ? 0 : plain->expectation(context, channel, level);
    };
  }
  return model;
}

double dispersion_with(const Electrons& electrons, const Model& model, Molecule molecule) {
  const double charge = molecule.charge + molecule.electron_count() - electrons[0] - electrons[1];
  const double excess = charge - std::floor(charge);
  molecule.multiplicity = 0;
  molecule.charge = static_cast<int>(std::floor(charge));
  const double below = dispersion_energy(model, molecule);
  ++molecule.charge;
  return excess == 0 ? below : below + excess * (dispersion_energy(model, molecule) - below);
}

Wavefunction start_with_electrons(const Model& model, const System& system, SolveOptions options) {
  const Electrons electrons = options.electrons.value();
  if (options.start && holds_electrons(*options.start, electrons)) return *options.start;
  // The mean field chooses the state, as it does for any OEP.
  std::optional<Model> hybrid = model.formula ? std::nullopt : hybrid_form(model);
  if (hybrid && hybrid->terms.empty()) hybrid.reset();
  options.on_iteration = {};
  options.electrons.reset();
  if (!options.start) {
    if (options.on_message) options.on_message("guess: the nearest whole numbers of electrons");
    try {
      options.start = solve(hybrid.value_or(model), system, options).wavefunction;
    } catch (const ConvergenceError&) {
      options.start = gga_guess(system, 2).wavefunction;
    }
  }
  options.start = refilled(*options.start, electrons, system.basis());
  if (!hybrid || !goes_beyond_mean_field(model)) return *options.start;
  // An OEP divides by the splitting of a degenerate level, which the fraction has yet to make.
  options.electrons = electrons;
  return solve(*hybrid, system, options).wavefunction;
}

std::vector<std::string> warnings_about_fractions(const Model& model, const Context& context) {
  std::vector<std::string> warnings;
  const Wavefunction& wavefunction = context.wavefunction();
  if (!has_fraction(wavefunction)) return warnings;
  const auto is_whole = [](const Orbitals& own) {
    return own.occupied_count() > 0 && !own.has_fraction();
  };
  if (std::ranges::any_of(model.terms, is_local_correlation) &&
      std::ranges::any_of(wavefunction, is_whole)) {
    warnings.emplace_back(
        "the levels and the potential of the spin without the fraction lack their correlation "
        "constant, which diverges; the energy and the HOMO do not depend on it");
  }
  for (const ModelTerm* term : active_terms(model, Treatment::local)) {
    for (int s = 0; depends_on_orbitals(*term) && s < context.channel_count(); ++s) {
      if (!wavefunction[s].has_fraction() || has_true_derivative(*term, context, s)) continue;
      warnings.push_back(
          "the potential of '" + term->label +
          "' is not the derivative of its energy for a partly filled orbital, so the result is not "
          "self-consistent. State the term by its energy alone, or add it after the SCF");
    }
  }
  return warnings;
}

}  // namespace oepdh::detail
