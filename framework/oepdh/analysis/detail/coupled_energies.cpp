#include "oepdh/analysis/detail/coupled_energies.hpp"

#include <algorithm>
#include <cmath>

#include "oepdh/pipeline/detail/checked_terms.hpp"
#include "oepdh/pipeline/detail/semilocal_pass.hpp"
#include "oepdh/solver/detail/added_terms.hpp"
#include "oepdh/solver/linearised.hpp"
#include "oepdh/solver/states/fractions.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/terms/local_hybrid.hpp"

namespace oepdh::detail {
namespace {

bool splits_ranges(const ModelTerm& term) {
  return term.weight != 0 && !term.only_for_orbitals && term.interaction.range != Range::full;
}

bool is_mixture(const ModelTerm& term) {
  return term.weight != 0 && !term.only_for_orbitals && term.semilocal &&
         term.semilocal->is_mixture;
}

/// The energy with the term's interaction times α, on the same orbitals and levels.
double energy_at_coupling(const ModelTerm& term, const Context& context, double coupling) {
  const Index count = context.system().factor_count(term.interaction);
  const std::unique_ptr<System> weakened = context.system().with_combined_factors(
      std::sqrt(coupling) * Matrix::Identity(count, count), term.interaction);
  const MeanField held{[&](const Context& /*weak*/) { return context.mean_field(); }, {}};
  return checked_evaluate(term, Context(*weakened, context.wavefunction(), held), Need::energy)
      .energy;
}

class Coupling {
 public:
  Coupling(const Model& model, const System& system, const Solution& solution, Vector couplings)
      : linear_(linearised(model, solution)),
        context_(context_of(linear_, system, solution.wavefunction)),
        couplings_(std::move(couplings)) {
    if (has_fraction(solution.wavefunction)) linear_ = with_finite_fractions(linear_);
    if (!std::ranges::any_of(model.terms, splits_ranges)) return;
    holds_exchange_ = std::ranges::none_of(model.terms, is_mixture);
    warnings.emplace_back(
        holds_exchange_
            ? "the adiabatic connection of a range-separated recipe is a convention: exchange "
              "counts as "
              "constant, and semilocal correlation is scaled with its mu held. The integral holds"
            : "a range-separated term holds exchange and correlation in one, so the adiabatic "
              "connection scales all with mu held, and W(0) is its exchange at mu = 0. The "
              "integral holds");
  }

  /// Of a term at weight 1, whose own energy is `energy`.
  Vector means(std::size_t number, double energy) {
    const ModelTerm& term = linear_.terms[number];
    if (term.is_fock_exchange && splits_ranges(term) && !holds_exchange_)
      return couplings_.unaryExpr([&](double coupling) { return scaled_exchange(term, coupling); });
    if (term.is_fock_exchange || (holds_exchange_ && term.slot == Slot::exchange))
      return Vector::Constant(couplings_.size(), energy);
    if (term.semilocal) return by_scaling(*term.semilocal);
    if (!term.local_hybrid) return by_interaction(term, energy);
    return couplings_.unaryExpr([&](double coupling) {
      const LocalHybrid scaled(density_scaled(*term.local_hybrid, 1 / coupling));
      return coupling *
             scaled.evaluate(context_.with(context_.wavefunction()), Need::energy).energy;
    });
  }

  std::vector<std::string> warnings;

 private:
  /// α E_x[n_1/α] is the exchange at μ α. A system of its own frees those integrals again.
  [[nodiscard]] double scaled_exchange(const ModelTerm& term, double coupling) const {
    const System& given = context_.system();
    const System system(given.molecule(), given.basis(), given.settings());
    const Context own(system, context_.wavefunction());
    const Interaction scaled{term.interaction.range, term.interaction.mu * coupling};
    double energy = 0;
    for (int s = 0; s < own.channel_count(); ++s)
      energy -= inner(own.orbitals(s).density(), own.exchange(s, scaled));
    return energy / own.channel_count();
  }

  [[nodiscard]] Vector by_scaling(const Semilocal& functional) const {
    WeightedSemilocals scaled;
    for (const double coupling : couplings_)
      scaled.emplace_back(coupling, density_scaled(functional, 1 / coupling));
    const std::vector<double> energies = semilocal_pass(context_, scaled, GridUse::fine).energies;
    return Eigen::Map<const Vector>(energies.data(), couplings_.size());
  }

  Vector by_interaction(const ModelTerm& term, double energy) {
    const Context& context = context_for(term, linear_, context_);
    const auto at = [&](double coupling) { return energy_at_coupling(term, context, coupling); };
    // Most terms are of one order in the interaction, and two probes tell which.
    const Eigen::Array2d probes{0.25, 0.6};
    const Eigen::Array2d found{at(probes[0]), at(probes[1])};
    const auto is_of_order = [&](int order) {
      return (found - energy * probes.pow(order)).abs().maxCoeff() < 2e-8 * (1 + std::abs(energy));
    };
    int order = is_of_order(2) ? 2 : is_of_order(1) ? 1 : 0;
    if (order == 0 && is_of_order(0)) {
      order = term.slot == Slot::exchange ? 1 : 2;
      warnings.push_back(
          fmt::format("'{}' is not semilocal and reads no integral, so the adiabatic connection "
                      "counts it as {}",
                      term.label, order == 1 ? "a constant" : "second order"));
    }
    if (order > 0) return energy * couplings_.array().pow(order - 1);
    return couplings_.unaryExpr([&](double coupling) { return at(coupling) / coupling; });
  }

  Model linear_;
  Context context_;
  Vector couplings_;
  bool holds_exchange_ = false;
};

}  // namespace

CoupledEnergies coupled_energies(const Model& model, const System& system, const Solution& solution,
                                 const Vector& couplings) {
  Coupling coupling(model, system, solution, couplings);
  CoupledEnergies result;
  Matrix scaled(0, couplings.size());  // E[n_1/α] of the formula's terms, one a row.
  Slot slot_of_formula = Slot::exchange;
  for (std::size_t t = 0, counted = 0; t < model.terms.size(); ++t) {
    const ModelTerm& term = model.terms[t];
    if (term.only_for_orbitals) continue;
    const bool is_named = model.formula && !model.formula->names.at(counted++).empty();
    Vector means = Vector::Zero(couplings.size());
    if (term.weight != 0)
      means = term.weight * coupling.means(t, solution.terms[t].energy / term.weight);
    if (!is_named) {
      result.parts.push_back({term.slot, term.label, std::move(means)});
      continue;
    }
    scaled.conservativeResize(scaled.rows() + 1, Eigen::NoChange);
    scaled.bottomRows(1) = means.cwiseQuotient(couplings).transpose();
    if (term.slot == Slot::correlation) slot_of_formula = term.slot;
  }
  if (model.formula) {
    result.parts.push_back(
        {slot_of_formula, "[energy]",
         couplings.cwiseProduct(model.formula->function.evaluate(scaled, 0).value)});
  }
  result.warnings = std::move(coupling.warnings);
  return result;
}

}  // namespace oepdh::detail
