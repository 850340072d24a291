#pragma once

#include <string>

#include "oepdh/pipeline/detail/assembly_rules.hpp"
#include "oepdh/pipeline/detail/local_semilocal.hpp"
#include "oepdh/pipeline/detail/near_misses.hpp"
#include "oepdh/pipeline/model.hpp"
#include "oepdh/pipeline/one_of.hpp"

namespace oepdh {
namespace detail {

template <class Held>
void validate_policy(const Held& held) {
  with_policy(held, []<class T>(const T& policy) {
    static_assert(PolicySignatures<T>::checked);
    if constexpr (HasValidate<T>) policy.validate();
  });
}

template <class Member, class Owner>
Owner* owner_of(Member Owner::*);

/// A term that replaces the evaluate() of the one that it derives from must replace its
/// differentiate() too.
template <class T>
concept InheritsStaleGradient = requires {
  requires !std::is_convertible_v<decltype(owner_of(&T::differentiate)),
                                  decltype(owner_of(&T::evaluate))>;
};

/// Likewise, what a base class says of its own evaluate() does not hold of another.
template <class T>
concept SaysIfItReadsMeanField = requires {
  requires std::is_convertible_v<decltype(owner_of(&T::reads_mean_field)),
                                 decltype(owner_of(&T::evaluate))>;
  requires std::is_member_function_pointer_v<decltype(&T::reads_mean_field)>;
};

template <class T>
concept CorrectsExcitations = requires {
  requires std::is_convertible_v<decltype(owner_of(&T::correct_excitations)),
                                 decltype(owner_of(&T::evaluate))>;
};

template <class T>
concept InheritsStaleSelfEnergy = requires {
  requires !std::is_convertible_v<decltype(owner_of(&T::self_energy)),
                                  decltype(owner_of(&T::energy))>;
};

template <class T>
concept HasSelfEnergy = requires(const T& term, const Context& context, const Vector& orbital) {
  { term.self_energy(context, 0, orbital) } -> std::same_as<std::optional<SelfEnergy>>;
  requires std::is_convertible_v<decltype(owner_of(&T::self_energy)),
                                 decltype(owner_of(&T::evaluate))>;
  requires !InheritsStaleSelfEnergy<T>;
};

template <class T>
void erase_spectra(const T& term, ModelTerm& erased) {
  if constexpr (CorrectsExcitations<T>) {
    erased.correct_excitations = [term](const Context& context, const ExcitedStates& states) {
      return term.correct_excitations(context, states);
    };
  }
  if constexpr (HasSelfEnergy<T>) {
    erased.self_energy = [term](const Context& context, int channel, const Vector& orbital) {
      return term.self_energy(context, channel, orbital);
    };
  }
}

/// Points `target` at the differentiate() of the policy that a slot holds, if it has one.
template <class Held, class Result, class... Arguments>
void erase_differentiate(const Held& held, std::function<Result(Arguments...)>& target) {
  with_policy(held, [&]<class T>(const T& policy) {
    if constexpr (requires(Arguments... given) { policy.differentiate(given...); }) {
      target = [policy](Arguments... given) { return policy.differentiate(given...); };
    }
  });
}

template <class T>
ModelTerm erase_term(const T& term, double weight) {
  static_assert(TermSignatures<T>::checked);
  ModelTerm erased{.slot = T::slot,
                   .kind = std::string(T::kind),
                   .label = std::string(T::kind),
                   .weight = weight,
                   .treatment = term.treatment(),
                   .evaluate = [term](const Context& context, Need need) {
                     return term.evaluate(context, need);
                   }};
  if constexpr (HasLabel<T>) erased.label = term.label();
  if constexpr (HasInteraction<T>) erased.interaction = term.electron_interaction();
  if constexpr (HasSemilocal<T>) erased.semilocal = term.semilocal();
  if constexpr (HasExpectation<T>) {
    erased.expectation = [term](const Context& context, int channel, Level level) {
      return term.expectation(context, channel, level);
    };
  }
  if constexpr (HasRespond<T>) {
    erased.respond = [term](const Context& context, const Matrix& left, const Matrix& right) {
      return term.respond(context, left, right);
    };
  }
  if constexpr (!InheritsStaleGradient<T>) erase_differentiate(term, erased.differentiate);
  if constexpr (requires { T::is_fock_exchange; }) erased.is_fock_exchange = T::is_fock_exchange;
  if constexpr (HasMemory<T>) {
    erased.memory = [term](const System& system, int channels) {
      return term.memory(system, channels);
    };
  }
  if constexpr (HasSketch<T>) {
    erased.sketch = [term](const Context& context) { return term.sketch(context); };
  }
  erase_spectra(term, erased);
  if constexpr (HasAdvice<T>) erased.advice_when_unstable = term.advice_when_unstable();
  if constexpr (SaysIfItReadsMeanField<T>) erased.reads_mean_field = term.reads_mean_field();
  if constexpr (requires { erased.range_split = term.range_split(); })
    erased.range_split = term.range_split();
  if constexpr (requires { erased.warning_on_geometries = term.warning_on_geometries(); })
    erased.warning_on_geometries = term.warning_on_geometries();
  if constexpr (requires { term.local_hybrid(); }) {
    if (const auto hybrid = term.local_hybrid()) return hybrid->complete(std::move(erased));
  }
  if constexpr (requires { term.two_point(); }) erased = term.two_point().complete(erased);
  if constexpr (HasLocalPotential<T>) {
    if (term.has_local_potential()) return with_local_potential(std::move(erased));
  }
  return erased;
}

}  // namespace detail

/// Validates a term, or the one that a OneOf holds, and erases its type.
template <Term T>
ModelTerm lower_term(const T& term, double weight = 1) {
  detail::validate_policy(term);
  ModelTerm erased;
  detail::with_policy(term, [&](const auto& one) { erased = detail::erase_term(one, weight); });
  return erased;
}

/// The same for the four OEP policies, which must also go together.
template <ReferencePotential R, Expander E, Regularizer G, HomoCondition H>
OepModel lower_oep(const R& reference, const E& expander, const G& regularizer,
                   const H& homo_condition) {
  static_assert(detail::OepRules<R, E, G, H>::checked);
  detail::validate_policy(reference);
  detail::validate_policy(expander);
  detail::validate_policy(regularizer);
  detail::validate_policy(homo_condition);
  detail::check_oep_rules(reference, expander, regularizer, homo_condition);
  OepModel model{
      .reference =
          [reference](const Context& context, int channel, const Interaction& interaction) {
            return reference.potential(context, channel, interaction);
          },
      .expander = [expander](const System& system) -> const PotentialBasis& {
        return expander.expand(system);
      },
      .regularizer = [regularizer](const Response& x) { return regularizer.invert(x); },
      .homo_condition =
          [homo_condition](const HomoProblem& p) { return homo_condition.correct(p); }};
  detail::erase_differentiate(reference, model.differentiate_reference);
  detail::erase_differentiate(regularizer, model.differentiate_regularizer);
  return model;
}

}  // namespace oepdh
