#pragma once

#include <memory>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "oepdh/pipeline/detail/reflection.hpp"
#include "oepdh/pipeline/lowering.hpp"
#include "oepdh/pipeline/one_of.hpp"
#include "oepdh/recipe/detail/formulas.hpp"
#include "oepdh/recipe/recipe.hpp"

namespace oepdh {

template <class T>
struct Weighted {
  double weight = 1;
  T policy{};
  std::string name{};  ///< Of its weighted energy in Pipeline::energy.
};

/// A functional, assembled from policies. Each argument is a policy, a OneOf or Unused.
template <class ExchangeSlot, class CorrelationSlot, class ReferenceSlot = Unused,
          class ExpanderSlot = Unused, class RegularizerSlot = Unused,
          class HomoConditionSlot = Unused, class KernelSlot = Unused,
          class DispersionSlot = Unused>
struct Pipeline {
 private:
  template <class T>
  static constexpr bool unused = std::is_same_v<T, Unused>;
  static constexpr int unused_oep_slots = unused<ReferenceSlot> + unused<ExpanderSlot> +
                                          unused<RegularizerSlot> + unused<HomoConditionSlot>;

  static_assert(unused<ExchangeSlot> || ExchangeTerm<ExchangeSlot>,
                "A Pipeline's 1st argument must be an exchange term (see ExchangeTerm)");
  static_assert(unused<CorrelationSlot> || CorrelationTerm<CorrelationSlot>,
                "A Pipeline's 2nd argument must be a correlation term (see CorrelationTerm)");
  static_assert(unused<ReferenceSlot> || ReferencePotential<ReferenceSlot>,
                "A Pipeline's 3rd argument must be a reference potential (see ReferencePotential)");
  static_assert(unused<ExpanderSlot> || Expander<ExpanderSlot>,
                "A Pipeline's 4th argument must be an expander (see Expander)");
  static_assert(unused<RegularizerSlot> || Regularizer<RegularizerSlot>,
                "A Pipeline's 5th argument must be a regularizer (see Regularizer)");
  static_assert(unused<HomoConditionSlot> || HomoCondition<HomoConditionSlot>,
                "A Pipeline's 6th argument must be a HOMO condition (see HomoCondition)");
  static_assert(unused<KernelSlot> || ResponseKernel<KernelSlot>,
                "A Pipeline's 7th argument must be a response kernel (see ResponseKernel)");
  static_assert(
      unused<DispersionSlot> || DispersionCorrection<DispersionSlot>,
      "A Pipeline's 8th argument must be a dispersion correction (see DispersionCorrection)");
  static_assert(unused_oep_slots == 0 || unused_oep_slots == 4,
                "An OEP needs all four of reference, expander, regularizer and HOMO condition");
  static_assert(
      detail::OepRules<ReferenceSlot, ExpanderSlot, RegularizerSlot, HomoConditionSlot>::checked);

 public:
  std::string name{};
  std::vector<Weighted<ExchangeSlot>> exchange{};
  std::vector<Weighted<CorrelationSlot>> correlation{};
  ReferenceSlot reference{};
  ExpanderSlot expander{};
  RegularizerSlot regularizer{};
  HomoConditionSlot homo_condition{};
  std::optional<KernelSlot> kernel{};  ///< Without one, see excitation_kernel().
  std::optional<DispersionSlot> dispersion{};
  /// The functional whose orbitals this one's terms are evaluated on; null for its own.
  std::shared_ptr<const Pipeline> orbitals{};
  Expression energy{};             ///< Stands in place of the sum of the terms that have a name.
  bool optimize_orbitals = false;  ///< See with_optimized_orbitals().
  std::string orbital_file{};      ///< As in Recipe.

  static constexpr bool has_oep = unused_oep_slots == 0;

  /// This type with more policies to choose from, each in the slot that it names. One that
  /// has the kind of an earlier one takes its place, but not in the bundled recipes.
  template <Policy... New>
  using With = Pipeline<
      typename detail::Distinct<New...>::template AddedTo<Slot::exchange, ExchangeSlot>,
      typename detail::Distinct<New...>::template AddedTo<Slot::correlation, CorrelationSlot>,
      typename detail::Distinct<New...>::template AddedTo<Slot::reference, ReferenceSlot>,
      typename detail::Distinct<New...>::template AddedTo<Slot::expander, ExpanderSlot>,
      typename detail::Distinct<New...>::template AddedTo<Slot::regularizer, RegularizerSlot>,
      typename detail::Distinct<New...>::template AddedTo<Slot::homo_condition, HomoConditionSlot>,
      typename detail::Distinct<New...>::template AddedTo<Slot::kernel, KernelSlot>,
      typename detail::Distinct<New...>::template AddedTo<Slot::dispersion, DispersionSlot>>;

  /// Throws InputError for a kind, key or value that the policies do not have. An OEP slot that the
  /// recipe leaves out holds its first policy. Members that are no options come from `start`.
  static Pipeline from_recipe(const Recipe& recipe, Pipeline start = {}) {
    const detail::Parameters parameters(recipe);
    const auto read_slot = [&]<class Held>(Held& held, const auto& choice, const char* key) {
      if (!choice && unused<Held>) return;
      detail::choose(held, choice.value_or(PolicyChoice{.origin = recipe.name}), parameters, key);
    };
    start.name = recipe.name;
    read_terms(start.exchange, recipe.exchange, parameters, "exchange.");
    read_terms(start.correlation, recipe.correlation, parameters, "correlation.");
    start.energy = detail::read_energy(recipe.energy, parameters);
    start.optimize_orbitals = recipe.optimize_orbitals;
    start.orbital_file = recipe.orbital_file;
    read_slot(start.reference, recipe.reference, "oep.reference");
    read_slot(start.expander, recipe.expander, "oep.expander");
    read_slot(start.regularizer, recipe.regularizer, "oep.regularizer");
    read_slot(start.homo_condition, recipe.homo_condition, "oep.homo_condition");
    // Only excitations use the kernel, and their report names the one that they used.
    if (recipe.kernel && !unused<KernelSlot>) {
      if (!start.kernel) start.kernel.emplace();
      read_slot(*start.kernel, recipe.kernel, "response.kernel");
    } else {
      start.kernel.reset();
    }
    if (!recipe.dispersion) {
      start.dispersion.reset();
    } else {
      if (!start.dispersion) start.dispersion.emplace();
      read_slot(*start.dispersion, recipe.dispersion, "dispersion");
    }
    if (recipe.orbitals) {
      Recipe own = *recipe.orbitals;
      own.dispersion.reset();  // It moves no electron, and need not be installed.
      start.orbitals = std::make_shared<const Pipeline>(
          from_recipe(own, start.orbitals ? *start.orbitals : Pipeline{}));
    } else {
      start.orbitals.reset();
    }
    return start;
  }

  /// The recipe that gives this assembly again, with every option as a plain value.
  [[nodiscard]] Recipe to_recipe() const {
    Recipe recipe{.name = name,
                  .exchange = record_terms(exchange),
                  .correlation = record_terms(correlation),
                  .dispersion = dispersion ? detail::record_of(*dispersion) : std::nullopt,
                  .energy = detail::record_energy(energy),
                  .optimize_orbitals = optimize_orbitals,
                  .orbital_file = orbital_file};
    if (orbitals) {
      recipe.orbitals = std::make_shared<const Recipe>(orbitals->to_recipe());
      return recipe;
    }
    recipe.reference = detail::record_of(reference);
    recipe.expander = detail::record_of(expander);
    recipe.regularizer = detail::record_of(regularizer);
    recipe.homo_condition = detail::record_of(homo_condition);
    recipe.kernel = kernel ? detail::record_of(*kernel) : std::nullopt;
    return recipe;
  }

  /// Throws InputError for policies that make no sense, alone or together.
  [[nodiscard]] Model model() const {
    Model result{.name = name, .terms = {}};
    if (!orbital_file.empty()) result.given_orbitals = detail::unread_orbital_file;
    std::vector<std::string> names;
    lower_terms(exchange, result, names);
    lower_terms(correlation, result, names);
    result.formula = energy_formula(energy, std::move(names));
    if (optimize_orbitals) result = with_optimized_orbitals(std::move(result));
    if constexpr (!unused<DispersionSlot>) {
      if (dispersion) {
        detail::validate_policy(*dispersion);
        result.dispersion = [own = *dispersion](const Molecule& atoms) {
          return own.energy(atoms);
        };
        detail::with_policy(*dispersion, [&](const auto& own) {
          if constexpr (requires(const Molecule& atoms) { own.gradient(atoms); }) {
            result.dispersion_gradient = [own](const Molecule& atoms) {
              return own.gradient(atoms);
            };
          }
        });
      }
    }
    if (orbitals) {
      result = on_orbitals_of(orbitals->model(), result);
      validate(result);
      return result;
    }
    if constexpr (has_oep) {
      if (result.has(Treatment::local)) result.oep = oep_model();
    }
    if constexpr (!unused<KernelSlot>) {
      if (kernel) {
        detail::validate_policy(*kernel);
        result.kernel = kernel->adiabatic_kernel();
      }
    }
    validate(result);
    return result;
  }

  /// The OEP policies, even when no term is local: Kohn–Sham inversion uses them too.
  [[nodiscard]] OepModel oep_model() const requires has_oep {
    if (orbitals) return orbitals->oep_model();
    return lower_oep(reference, expander, regularizer, homo_condition);
  }

 private:
  template <class Held>
  static void read_terms(std::vector<Weighted<Held>>& terms, const std::vector<TermChoice>& choices,
                         const detail::Parameters& parameters, const std::string& prefix) {
    terms.resize(choices.size());
    for (std::size_t index = 0; index < terms.size(); ++index) {
      const std::string key = prefix + std::to_string(index);
      terms[index].weight = parameters.number(choices[index].weight, key + ".weight");
      detail::choose(terms[index].policy, choices[index].policy, parameters, key);
      terms[index].name = detail::name_of_term(choices[index].policy,
                                               detail::record_of(terms[index].policy).value());
    }
  }

  template <class Held>
  static std::vector<TermChoice> record_terms(const std::vector<Weighted<Held>>& terms) {
    std::vector<TermChoice> choices;
    for (const auto& term : terms) {
      if (auto choice = detail::record_of(term.policy))
        choices.push_back({detail::with_name(*choice, term.name), {term.weight}});
    }
    return choices;
  }

  template <class Held>
  static void lower_terms(const std::vector<Weighted<Held>>& terms, Model& model,
                          std::vector<std::string>& names) {
    if constexpr (!unused<Held>) {
      for (const auto& term : terms) {
        model.terms.push_back(lower_term(term.policy, term.weight));
        names.push_back(term.name);
      }
    }
  }
};

namespace detail {

/// Every policy that a Pipeline type can hold, slot by slot.
template <class... Slots>
std::vector<PolicyInfo> catalogue_of(const Pipeline<Slots...>& /*tag*/) {
  std::vector<PolicyInfo> catalogue;
  (add_to_catalogue<Slots>(catalogue), ...);
  return catalogue;
}

}  // namespace detail
}  // namespace oepdh
