#include "oepdh/terms/orbital_energy.hpp"

#include <algorithm>

#include "oepdh/pipeline/detail/moved_levels.hpp"
#include "oepdh/scf/memory.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/terms/correlated_orbitals.hpp"
#include "oepdh/terms/detail/self_energies.hpp"
#include "oepdh/terms/detail/vanishing_gap.hpp"

namespace oepdh {
namespace {

using detail::ActiveSpin;
using detail::WantedOrbitals;

/// A number for each channel and orbital.
using OrbitalWeights = std::vector<Vector>;

/// The correlated orbitals that have a weight.
WantedOrbitals weighted_orbitals(const Context& context, int channel, Index frozen,
                                 const Vector& weights) {
  WantedOrbitals wanted{channel, {}};
  for (Index p = std::min(frozen, context.orbitals(channel).occupied_count()); p < weights.size();
       ++p) {
    if (weights[p] != 0) wanted.orbitals.push_back(p);
  }
  return wanted;
}

/// The function on one set of correlated orbitals, with whole occupations or finite fractions.
class EnergyOfOrbitals {
 public:
  EnergyOfOrbitals(const detail::CheckedEnergy& function, const OrbitalEnergyOptions& options,
                   const Context& context, Index frozen)
      : function_(function), options_(options), context_(context), frozen_(frozen) {
    for (int s = 0; s < context.channel_count(); ++s) {
      require_gap(context.orbitals(s));
      if (options.integrates_response)
        detail::require_fraction_in_gap(context.orbitals(s), options.label);
      spins_.emplace_back(context, s, frozen, options.interaction, options.integrates_response);
    }
  }

  struct Results {
    double energy = 0;
    SpinMatrices by_potential{};
    Vector self_energies{};  ///< Of the wanted orbitals.
  };

  /// Only a function that integrates the response gives self-energies along with the rest.
  [[nodiscard]] Results evaluate(Need need, const std::vector<WantedOrbitals>& wanted = {},
                                 const IntegralDerivatives* integrals = nullptr) {
    const System& system = context_.system();
    std::vector<SpinTransitions> channels;
    for (ActiveSpin& spin : spins_) {
      if (need == Need::derivative) spin.split_levels();
      channels.push_back(spin.transitions());
    }
    Transitions transitions = detail::transitions_of(system, channels);
    const detail::ScreenedOrbitals screened(context_, options_.interaction, frozen_, wanted);
    if (options_.integrates_response) transitions.share = &screened.share();
    const auto with_own_gap = [&](double gap) {
      for (ActiveSpin& spin : spins_) spin.set_own_gap(gap);
      return function_(transitions, need);
    };
    // integrate_response() takes a gap of 0 by itself.
    OrbitalEnergy found = has_fraction(context_.wavefunction()) && !options_.integrates_response
                              ? detail::at_vanishing_gap(with_own_gap, options_.label, context_)
                              : function_(transitions, need);
    if (found.self_energy_parts.size() != screened.share().factors.rows())
      function_.refuse("must return what integrate_response() gives");
    Results results{
        system.team().gather(found.energy)[0], {}, screened.self_energies(found.self_energy_parts)};
    for (int s = 0; need == Need::derivative && s < context_.channel_count(); ++s)
      add_derivative(s, std::move(found.derivatives.at(s)), integrals, results);
    return results;
  }

  /// E + Σ_p weight_p Σ_pp(ε_p), in its two parts.
  [[nodiscard]] std::pair<double, double> with_self_energies(const OrbitalWeights& weights,
                                                             const double* known_energy) {
    std::optional<double> energy;
    if (known_energy) energy = *known_energy;
    double sum = 0;
    for (const WantedOrbitals& batch : batches(weights)) {
      Vector self_energies;
      if (options_.integrates_response) {
        Results results = evaluate(Need::energy, {batch});
        energy = results.energy;
        self_energies = std::move(results.self_energies);
      } else {
        if (!energy) energy = evaluate(Need::energy).energy;
        self_energies = detail::self_energies_by_copies(function_, context_, options_.interaction,
                                                        spins_, batch, *energy);
      }
      sum += weights[batch.channel](batch.orbitals).dot(self_energies);
    }
    return {energy ? *energy : evaluate(Need::energy).energy, sum};
  }

 private:
  void add_derivative(int channel, SpinDerivatives derivatives,
                      const IntegralDerivatives* integrals, Results& results) const {
    const ActiveSpin& spin = spins_[channel];
    const double spin_count = spin_degeneracy(context_.wavefunction());
    const Vector by_levels = spin.by_levels(derivatives);
    const Matrix by_factors = spin.by_own_factors(std::move(derivatives.by_factors));
    // Back to the levels as they were.
    results.energy -=
        spin_count * by_levels.dot(spin.levels() - context_.orbitals(channel).energies);
    results.by_potential.push_back(detail::potential_derivative_at(
        spin.levels(), context_, channel, by_factors, by_levels, options_.interaction));
    if (!integrals) return;
    const System& system = context_.system();
    integrals->times(spin_count)
        .add_occupied_virtual(
            context_, channel,
            system.team().join_columns(by_factors, system.factor_count(options_.interaction)),
            options_.interaction);
  }

  /// Of one channel and one side of the gap, and no larger than the transitions themselves or than
  /// the batch memory.
  [[nodiscard]] std::vector<WantedOrbitals> batches(const OrbitalWeights& weights) const {
    const System& system = context_.system();
    std::vector<WantedOrbitals> all;
    for (int s = 0; s < context_.channel_count(); ++s) {
      const Index occupied = context_.orbitals(s).occupied_count();
      Index most = std::max<Index>(4, occupied);
      if (options_.integrates_response) {
        const Index numbers =
            system.basis().size() * (system.factor_count(options_.interaction) + 1);
        most = std::max(most,
                        static_cast<Index>(batch_memory(system) / (4 * sizeof(double))) / numbers);
      }
      for (const Index p : weighted_orbitals(context_, s, frozen_, weights[s]).orbitals) {
        if (all.empty() || all.back().channel != s || std::ssize(all.back().orbitals) == most ||
            (all.back().orbitals.back() < occupied && p >= occupied))
          all.push_back({s, {}});
        all.back().orbitals.push_back(p);
      }
    }
    return all;
  }

  const detail::CheckedEnergy& function_;
  const OrbitalEnergyOptions& options_;
  const Context& context_;
  Index frozen_;
  std::vector<ActiveSpin> spins_;
};

}  // namespace

Vector SpinTransitions::gaps() const {
  const Index v = virtual_energies.size();
  Vector result(occupied_energies.size() * v);
  for (Index i = 0; i < occupied_energies.size(); ++i)
    result.segment(i * v, v) = virtual_energies.array() - occupied_energies[i];
  return result;
}

SpinDerivatives SpinDerivatives::from_gaps(const SpinTransitions& spin, Matrix by_factors,
                                           const Vector& by_gaps) {
  if (by_gaps.size() != spin.factors.rows())
    throw PolicyError("by_gaps must have an element for each row of the factors");
  const Eigen::Map<const Matrix> table(by_gaps.data(), spin.virtual_energies.size(),
                                       spin.occupied_energies.size());
  return {std::move(by_factors), -table.colwise().sum().transpose(), table.rowwise().sum()};
}

/// Its address names the term in a Context's cache.
class OrbitalEnergyTerm::Implementation : public std::enable_shared_from_this<Implementation> {
 public:
  Implementation(OrbitalEnergyFunction function, OrbitalEnergyOptions given)
      : options(std::move(given)), function_(std::move(function), options.label) {}

  [[nodiscard]] Contribution evaluate(const Context& context, Need need) const {
    const CorrelatedOrbitals orbitals(context, options.orbitals);
    Contribution result = orbitals.notes();
    if (need == Need::energy) {
      result.energy = context.has_finite_fractions() ? on(orbitals).evaluate(need).energy
                                                     : energy_to_first_order(orbitals);
      return result;
    }
    const Derived& derived = with_derivative(context);
    result.energy = derived.energy;
    result.by_potential = derived.derivatives.by_potential;
    result.by_core_hamiltonian = derived.derivatives.by_core_hamiltonian;
    return result;
  }

  // ∂E/∂n_p = A_pp + Σ_q U_pq² Σ_qq, where Kohn–Sham denominators have no A.
  [[nodiscard]] double expectation(const Context& context, int channel, Level level) const {
    if (level.count == 0) return 0;
    require_whole_occupations(context);
    const CorrelatedOrbitals orbitals(context, options.orbitals);
    const Derived* derived = is_hybrid() || context.cached(key(), [] { return IsDerived{}; }).yes
                                 ? &with_derivative(context)
                                 : nullptr;
    const double through_mean_field =
        derived ? derived->derivatives.mean_field_part(context, channel, level) : 0;
    const Level homo = context.orbitals(channel).homo();
    if (derived && options.integrates_response && level.first == homo.first &&
        level.count == homo.count)
      return through_mean_field + derived->homo_self_energies[channel];
    OrbitalWeights weights(context.channel_count());
    weights[channel] = orbitals.weights(channel, level);
    return through_mean_field +
           on(orbitals).with_self_energies(weights, derived ? &derived->energy : nullptr).second;
  }

  /// The same call gives G, which a gradient asks for next.
  void differentiate(const Context& context, const IntegralDerivatives& integrals) const {
    Derived derived = derive(context, &integrals);
    context.cached(key(), [&] { return std::move(derived); });
  }

  [[nodiscard]] bool is_hybrid() const {
    return options.orbitals.denominators == Denominators::hybrid;
  }

  const OrbitalEnergyOptions options;

 private:
  struct Derived {
    double energy;
    KohnShamDerivatives derivatives;
    std::vector<double> homo_self_energies{};  ///< By channel, from integrate_response().
  };

  /// Whether with_derivative() is at hand. An expectation that comes first finds that it is not.
  struct IsDerived {
    mutable bool yes = false;
  };

  [[nodiscard]] CacheKey<Implementation, std::shared_ptr<const Implementation>> key() const {
    return {shared_from_this()};
  }

  void require_whole_occupations(const Context& context) const {
    if (!has_fraction(context.wavefunction())) return;
    throw InputError("the potential and the self-energy of '" + options.label +
                     "' need whole occupations; add it after the SCF, with potential = \"none\"");
  }

  [[nodiscard]] EnergyOfOrbitals on(const CorrelatedOrbitals& orbitals) const {
    return {function_, options, orbitals.context(options.interaction), orbitals.frozen()};
  }

  [[nodiscard]] const Derived& with_derivative(const Context& context) const {
    return context.cached(key(), [&] { return derive(context, nullptr); });
  }

  /// The HOMO condition asks for the self-energy after each G, so one pass gives both if it can.
  [[nodiscard]] Derived derive(const Context& context, const IntegralDerivatives* integrals) const {
    if (!context.has_finite_fractions()) require_whole_occupations(context);
    const bool gives_homos = options.integrates_response && !has_fraction(context.wavefunction());
    const CorrelatedOrbitals orbitals(context, options.orbitals);
    OrbitalWeights weights;
    std::vector<WantedOrbitals> homos;
    for (int s = 0; gives_homos && s < context.channel_count(); ++s) {
      const Level homo = context.orbitals(s).homo();
      weights.push_back(homo.count > 0 ? orbitals.weights(s, homo) : Vector());
      homos.push_back(weighted_orbitals(context, s, orbitals.frozen(), weights[s]));
    }
    EnergyOfOrbitals::Results results = on(orbitals).evaluate(Need::derivative, homos, integrals);
    Derived derived{results.energy, orbitals.to_kohn_sham(std::move(results.by_potential))};
    for (Index next = 0; const auto& [channel, members] : homos) {
      double& sum = derived.homo_self_energies.emplace_back(0);
      for (const Index p : members) sum += weights[channel][p] * results.self_energies[next++];
    }
    context.cached(key(), [] { return IsDerived{}; }).yes = true;
    return derived;
  }

  /// E + Σ_p δn_p Σ_pp about the nearest whole occupations. The energy itself need not be analytic
  /// there: a partly filled orbital has a transition of no energy into itself.
  [[nodiscard]] double energy_to_first_order(const CorrelatedOrbitals& orbitals) const {
    Wavefunction whole = orbitals.context().wavefunction();
    OrbitalWeights fractions;
    for (Orbitals& own : whole) {
      const Vector rounded = own.occupations.array().round();
      fractions.emplace_back(own.occupations - rounded);
      own.occupations = rounded;
    }
    if (std::ranges::all_of(fractions, [](const Vector& own) { return own.isZero(0); }))
      return on(orbitals).evaluate(Need::energy).energy;
    const Context rounded = orbitals.context().with(whole);
    const auto [energy, change] = EnergyOfOrbitals(function_, options, rounded, orbitals.frozen())
                                      .with_self_energies(fractions, nullptr);
    return energy + spin_degeneracy(whole) * change;
  }

  detail::CheckedEnergy function_;
};

OrbitalEnergyTerm::OrbitalEnergyTerm(OrbitalEnergyFunction function, OrbitalEnergyOptions options) {
  validate(options.interaction);
  validate(options.orbitals.frozen);
  implementation_ = std::make_shared<Implementation>(std::move(function), std::move(options));
}

Contribution OrbitalEnergyTerm::evaluate(const Context& context, Need need) const {
  return implementation_->evaluate(context, need);
}

double OrbitalEnergyTerm::expectation(const Context& context, int channel, Level level) const {
  return implementation_->expectation(context, channel, level);
}

void OrbitalEnergyTerm::differentiate(const Context& context,
                                      const IntegralDerivatives& derivatives) const {
  implementation_->differentiate(context, derivatives);
}

// The context's B^P_ai, and the function's B and ∂E/∂B, for each channel. One channel at a time has
// its ∂E/∂B by P, and its orbitals whose self-energy is wanted.
double OrbitalEnergyTerm::memory(const System& system, int channels) const {
  const int ranks = implementation_->options.integrates_response ? 1 : system.team().size();
  const int for_self_energy = implementation_->is_hybrid() ? 3 : 1;
  return (channels + 1 + (2 * channels + for_self_energy) * ranks) * half_transform_memory(system);
}

bool OrbitalEnergyTerm::reads_mean_field() const { return implementation_->is_hybrid(); }

Interaction OrbitalEnergyTerm::electron_interaction() const {
  return implementation_->options.interaction;
}

}  // namespace oepdh
