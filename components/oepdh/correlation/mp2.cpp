#include "oepdh/correlation/mp2.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "oepdh/correlation/detail/doubles.hpp"
#include "oepdh/correlation/detail/laplace.hpp"
#include "oepdh/correlation/detail/natural_factors.hpp"
#include "oepdh/correlation/detail/pair_side.hpp"
#include "oepdh/correlation/detail/self_energy.hpp"
#include "oepdh/correlation/detail/self_energy_poles.hpp"
#include "oepdh/scf/memory.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/terms/correlated_orbitals.hpp"

namespace oepdh {
namespace {

// Sums of the weights U_pq² in a self-energy.
constexpr double neglected_when_rough = 1e-5;
constexpr double neglected_in_sketch = 1e-3;
constexpr double light_weight = 2e-2;
/// Fewer do not pay for the natural factors.
constexpr Index least_light_orbitals = 12;

/// An Mp2's options, applied to one set of orbitals.
class SecondOrderProblem {
  using Key = CacheKey<SecondOrderProblem, OrbitalChoice, const detail::NaturalFactors*, double,
                       double, double, Expression, Interaction>;

 public:
  /// With `natural` factors it is the sketch.
  SecondOrderProblem(const Mp2& mp2, const Context& context,
                     const detail::NaturalFactors* natural = nullptr)
      : mp2_(mp2),
        context_(context),
        choice_{mp2.denominators, {mp2.frozen_core, mp2.frozen_orbitals, mp2.active_outer_core}},
        orbitals_(context, choice_),
        variant_{mp2.opposite_spin, mp2.same_spin, orbitals_.frozen(),
                 detail::DampedInverse::of(mp2.damping, mp2.kappa), mp2.electron_interaction()},
        is_local_(mp2.treatment() == Treatment::local),
        natural_(natural) {
    if (natural) variant_.frozen = std::max(variant_.frozen, natural->cores);
  }

  [[nodiscard]] Index frozen() const { return variant_.frozen; }

  [[nodiscard]] Contribution evaluate(Need need) const {
    Contribution result = orbitals_.notes();
    const auto take = [&](const detail::Doubles& doubles) {
      result.energy = doubles.energy;
      if (doubles.by_laplace) result.details["laplace"] = 1;
    };
    if (need == Need::energy) {
      take(detail::double_excitations(correlated(), variant_, need));
      return result;
    }
    take(with_derivative());
    result.by_potential = over_kohn_sham().by_potential;
    result.by_core_hamiltonian = over_kohn_sham().by_core_hamiltonian;
    return result;
  }

  /// The same amplitudes give G, which a gradient asks for next.
  void differentiate(const IntegralDerivatives& derivatives) const {
    detail::Doubles doubles =
        detail::double_excitations(correlated(), variant_, Need::derivative, &derivatives);
    context_.cached(key(), [&] { return std::move(doubles); });
  }

  // ∂E/∂n_p = A_pp + Σ_q U_pq² Σ_qq, where Kohn–Sham denominators have no A.
  [[nodiscard]] double expectation(int channel, Level level) const {
    const bool hybrid = choice_.denominators == Denominators::hybrid;
    if (level.first >= context_.orbitals(channel).occupied_count())
      return (hybrid ? mean_field_part_of_empty(channel, level) : 0) +
             self_energy_of_empty(channel, level);
    std::optional<double> neglected;
    if (context_.arithmetic() == Arithmetic::single) neglected = neglected_when_rough;
    if (natural_) neglected = neglected_in_sketch;
    // Where there is a G, its amplitudes are at hand.
    return (hybrid ? over_kohn_sham().mean_field_part(context_, channel, level) : 0) +
           detail::self_energy(
               correlated(), variant_, channel, orbitals_.weights(channel, level, neglected),
               hybrid || is_local_ ? with_derivative().particle_sums[channel] : Vector());
  }

  [[nodiscard]] const Context& correlated() const {
    if (!natural_) return orbitals_.context(variant_.interaction);
    return context_.cached(key(),
                           [&] { return orbitals_.context().with_factors_of(*natural_->system); });
  }

  /// A run that holds terms makes them once.
  [[nodiscard]] std::shared_ptr<const detail::NaturalFactors> natural_factors() const {
    using Shared = std::shared_ptr<const detail::NaturalFactors>;
    Shared own;
    Shared* kept = context_.carried<Shared>(cache_key<Shared>(variant_.interaction));
    if (!kept) kept = &own;
    if (!*kept)
      *kept = std::make_shared<const detail::NaturalFactors>(correlated(), variant_.interaction);
    return *kept;
  }

 private:
  [[nodiscard]] Key key() const {
    return {{choice_, natural_, variant_.opposite_spin, variant_.same_spin, mp2_.kappa,
             mp2_.damping, variant_.interaction}};
  }

  [[nodiscard]] const detail::Doubles& with_derivative() const {
    return context_.cached(key(), [&] {
      return detail::double_excitations(correlated(), variant_, Need::derivative);
    });
  }

  [[nodiscard]] const KohnShamDerivatives& over_kohn_sham() const {
    return context_.cached(key(), [&] {
      KohnShamDerivatives derivatives = orbitals_.to_kohn_sham(with_derivative().by_potential);
      if (auto* kept = context_.carried<SpinMatrices>(key()))
        *kept = derivatives.by_core_hamiltonian;
      return derivatives;
    });
  }

  /// It needs no more of the amplitudes than their density P.
  [[nodiscard]] double mean_field_part_of_empty(int channel, Level level) const {
    const auto* kept = context_.carried<SpinMatrices>(key());
    if (!kept || kept->empty()) return over_kohn_sham().mean_field_part(context_, channel, level);
    return KohnShamDerivatives{{}, *kept}.mean_field_part(context_, channel, level);
  }

  /// The LUMO is a little of a hundred semicanonical orbitals, for which natural factors will do.
  [[nodiscard]] double self_energy_of_empty(int channel, Level level) const {
    Vector weights = orbitals_.weights(channel, level);
    double sum = 0;
    if (context_.arithmetic() == Arithmetic::single &&
        context_.system().settings().accelerations.sketch) {
      const Vector heavy = without_lightest(weights, light_weight);
      const Vector light = weights - heavy;
      if ((light.array() > 0).count() >= least_light_orbitals &&
          detail::NaturalFactors::fit(context_.system(), variant_.interaction)) {
        const auto natural = natural_factors();
        sum = detail::self_energy(correlated().with_factors_of(*natural->system), variant_, channel,
                                  light);
        weights = heavy;
      }
    }
    return sum + detail::self_energy(correlated(), variant_, channel, weights);
  }

  const Mp2& mp2_;
  const Context& context_;
  OrbitalChoice choice_;
  CorrelatedOrbitals orbitals_;
  detail::SecondOrder variant_;
  bool is_local_;
  const detail::NaturalFactors* natural_;
};

/// Those of the excited states and the self-energy, whose denominators a damping does not define.
CorrelatedOrbitals undamped_orbitals(const Mp2& mp2, const Context& context) {
  if (mp2.kappa != 0 || !mp2.damping.empty())
    throw InputError(
        "damped second order has no excitations and no quasiparticles; take a recipe without kappa "
        "or damping");
  return {context,
          {mp2.denominators, {mp2.frozen_core, mp2.frozen_orbitals, mp2.active_outer_core}}};
}

}  // namespace

void Mp2::validate() const {
  oepdh::validate(electron_interaction());
  if (!(kappa >= 0)) {
    throw InputError(
        fmt::format("kappa is {}; it must be positive, or 0 for plain denominators", kappa));
  }
  oepdh::validate(FrozenCore{frozen_core, frozen_orbitals, active_outer_core});
  // Nearly every molecule has such denominators.
  if (const auto damped = detail::DampedInverse::of(damping, kappa))
    static_cast<void>((*damped)(Vector::LinSpaced(4, -0.7, -30), 1));
}

std::string Mp2::label() const {
  return interaction == Range::full ? "mp2" : "mp2 " + electron_interaction().label();
}

Contribution Mp2::evaluate(const Context& context, Need need) const {
  return SecondOrderProblem(*this, context).evaluate(need);
}

double Mp2::expectation(const Context& context, int channel, Level level) const {
  return level.count == 0 ? 0 : SecondOrderProblem(*this, context).expectation(channel, level);
}

void Mp2::differentiate(const Context& context, const IntegralDerivatives& derivatives) const {
  SecondOrderProblem(*this, context).differentiate(derivatives);
}

Vector Mp2::correct_excitations(const Context& context, const ExcitedStates& states) const {
  return detail::doubles_correction(undamped_orbitals(*this, context), electron_interaction(),
                                    {opposite_spin, same_spin}, states);
}

std::optional<SelfEnergy> Mp2::self_energy(const Context& context, int channel,
                                           const Vector& orbital) const {
  return detail::second_order_poles(undamped_orbitals(*this, context), electron_interaction(),
                                    {opposite_spin, same_spin}, channel, orbital);
}

TermSketch detail::sketch_of(const Mp2& mp2, const Context& context) {
  const auto factors = SecondOrderProblem(mp2, context).natural_factors();
  return {[=](const Context& now) {
            return SecondOrderProblem(mp2, now, factors.get()).evaluate(Need::derivative);
          },
          [=](const Context& now, int channel, Level level) {
            return SecondOrderProblem(mp2, now, factors.get()).expectation(channel, level);
          }};
}

// It takes an iteration or two more, so the amplitudes must be most of the work, which on
// the Laplace path they are not.
std::optional<TermSketch> Mp2::sketch(const Context& context) const {
  // Where it may be held, one true evaluation serves in the place of three.
  const Index least_pairs_a_function = context.may_hold_terms() ? 12 : 28;
  const Orbitals& orbitals = context.orbitals(0);
  const Index pairs = (orbitals.occupied_count() - SecondOrderProblem(*this, context).frozen()) *
                      orbitals.virtual_count();
  if (same_spin == 0 || pairs < least_pairs_a_function * orbitals.size() ||
      !detail::NaturalFactors::fit(context.system(), electron_interaction()))
    return std::nullopt;
  return detail::sketch_of(*this, context);
}

// B^P_ai and the amplitudes, and Γ for G. Ranks also hold their rows of those, and a visitor's.
double Mp2::memory(const System& system, int channels) const {
  const int copies = treatment() == Treatment::local ? 2 : 1;
  const double arrays = copies * (channels + (system.team().is_alone() ? 0 : channels + 1.5));
  // Each thread makes a block's rows of Γ by itself.
  const auto pairs =
      static_cast<double>(system.basis().size() * system.molecule().spin_counts()[0]);
  const double parts =
      (copies - 1) * std::min(0.5, static_cast<double>(detail::ample_batch_rows * thread_count() *
                                                       system.team().size()) /
                                       pairs);
  const bool is_damped = kappa != 0 || !damping.empty();
  const bool may_take_laplace = !is_damped && (same_spin == 0 || channels == 2);
  return (arrays + parts) * half_transform_memory(system) +
         (is_damped ? 1.5 : 1) * batch_memory(system) +
         (may_take_laplace ? detail::laplace_memory(system, channels) : 0);
}

std::string Mp2::advice_when_unstable() const {
  const std::string general =
      "the weight (a smaller lambda), regularise it (kappa), or add it after the SCF (potential = "
      "\"none\")";
  if (denominators == Denominators::hybrid) return "Lower " + general;
  return "Kohn-Sham denominators overcorrelate a small gap: use denominators = \"hybrid\", as the "
         "-sc recipes do. Or lower " +
         general;
}

std::string Mp2::warning_on_geometries() const {
  if (treatment() != Treatment::local || denominators == Denominators::hybrid) return "";
  return "second order with Kohn-Sham denominators overcorrelates a bond as it stretches, so bonds "
         "come out too long and frequencies too low, by half for a multiple bond. Hybrid "
         "denominators, as in the -sc recipes, do not";
}

}  // namespace oepdh
