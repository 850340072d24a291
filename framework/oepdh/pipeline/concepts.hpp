#pragma once

#include <boost/hana/concept/struct.hpp>
#include <boost/hana/define_struct.hpp>
#include <concepts>
#include <string_view>

#include "oepdh/oep/oep_model.hpp"
#include "oepdh/pipeline/slot.hpp"
#include "oepdh/pipeline/term.hpp"

namespace oepdh {

/// What every policy has. Its options are the members that BOOST_HANA_DEFINE_STRUCT declares, and
/// its default constructor gives their defaults. It may also have
///   void validate() const;   which throws InputError for options that make no sense.
///   static constexpr std::array automatic_options{"name"};
///       numbers that a recipe may give as "auto", which makes them oepdh::automatic.
template <class T>
concept Policy =
    std::default_initializable<T> && std::copyable<T> && boost::hana::Struct<T>::value && requires {
  { T::slot } -> std::convertible_to<Slot>;
  { T::kind } -> std::convertible_to<std::string_view>;
  { T::description } -> std::convertible_to<std::string_view>;
  { T::citation } -> std::convertible_to<std::string_view>;
};

template <class T, Slot slot>
concept PolicyOf = Policy<T> && T::slot == slot;

/// A part of the exchange-correlation energy. testing::check_term() tests one. A member below with
/// another signature, or without its const, fails a static_assert. It may also have
/// @code{.unparsed}
///   double expectation(const Context&, int channel, Level) const;
///       ∂E/∂n_p at fixed orbitals, averaged over a frontier level. Treatment::local needs it.
///   Semilocal semilocal() const;
///       its integrand, so that all such terms share one pass over the grid.
///   bool has_local_potential() const;
///       beside semilocal(), true sends the term through the OEP equation, as a meta-GGA needs.
///   std::optional<LocalHybrid> local_hybrid() const;
///       where its integrand holds the exact-exchange energy density: see terms/local_hybrid.hpp.
///   TwoPointFunctional two_point() const;
///       where it is a double integral of the density: see terms/two_point.hpp.
///   Matrix respond(const Context&, const Matrix& left, const Matrix& right) const;
///       the change of one spin's ∂E/∂D when its D changes by L Rᵀ + R Lᵀ, for relaxed densities.
///   void differentiate(const Context&, const IntegralDerivatives&) const;
///       adds how its energy changes with the integrals, for analytic gradients. A term with a
///       semilocal() needs none. What reaches it through the mean field is by_core_hamiltonian's.
///   Interaction electron_interaction() const;
///       where it is not 1/r, so that the memory of its integrals is counted in advance.
///   std::string label() const;
///       its name in reports, in place of its kind.
///   double memory(const System&, int channels) const;
///       the bytes that it holds while it is evaluated, beyond J, K and their factors.
///   std::string advice_when_unstable() const;
///       what a user can do when its local potential has no solution.
///   std::string warning_on_geometries() const;
///       why its minima and frequencies cannot be trusted; empty where they can.
///   std::optional<RangeSplit> range_split() const;
///       of a short-range functional, so that another μ of exact exchange is noticed.
///   bool reads_mean_field() const;
///       false saves a transformation of the integrals on the orbitals of another recipe.
///   static constexpr bool is_fock_exchange = true;
///       where E = −½ Σ (ij|ji), whose nonlocal potential and response the solver then knows.
/// @endcode
template <class T>
concept Term = requires(const T& term, const Context& context, Need need) {
  { term.treatment() } -> std::same_as<Treatment>;
  { term.evaluate(context, need) } -> std::same_as<Contribution>;
};

template <class T>
concept ExchangeTerm = PolicyOf<T, Slot::exchange> && Term<T>;

template <class T>
concept CorrelationTerm = PolicyOf<T, Slot::correlation> && Term<T>;

/// The fixed part of the exchange potential, which carries its tail. For analytic gradients:
/// @code{.unparsed}
///   SpinMatrices differentiate(const Context&, int channel, const Interaction&, const Matrix& P,
///                              const IntegralDerivatives* integrals) const;
///       the derivatives of tr(P V) by each channel's occupied coefficients, where an empty matrix
///       is 0. Those by the integrals go to `integrals`, unless that is null.
/// @endcode
template <class T>
concept ReferencePotential = PolicyOf<T, Slot::reference> &&
    requires(const T& reference, const Context& context, int channel, Interaction interaction) {
  { reference.potential(context, channel, interaction) } -> std::same_as<LocalPotential>;
};

/// The functions that make up the rest of a potential. It keeps them in System::cached.
template <class T>
concept Expander = PolicyOf<T, Slot::expander> &&
    requires(const T& expander, const System& system) {
  { expander.expand(system) } -> std::same_as<const PotentialBasis&>;
};

/// A pseudo-inverse of the response matrix. For analytic gradients:
/// @code{.unparsed}
///   ResponseDerivatives differentiate(const Response&, const PseudoInverse&, const Matrix& W)
///   const;
///       the derivatives of tr(W X⁺), for a symmetric W.
/// @endcode
template <class T>
concept Regularizer = PolicyOf<T, Slot::regularizer> &&
    requires(const T& regularizer, const Response& response) {
  { regularizer.invert(response) } -> std::same_as<PseudoInverse>;
};

/// Fixes the constant that the OEP equation leaves open.
template <class T>
concept HomoCondition = PolicyOf<T, Slot::homo_condition> &&
    requires(const T& condition, const HomoProblem& problem) {
  { condition.correct(problem) } -> std::same_as<HomoCorrection>;
};

/// The kernel of excitation energies.
template <class T>
concept ResponseKernel = PolicyOf<T, Slot::kernel> && requires(const T& kernel) {
  { kernel.adiabatic_kernel() } -> std::same_as<AdiabaticKernel>;
};

/// An energy of the nuclear positions alone. It is given no ghost atoms. It may also have
///   Matrix gradient(const Molecule&) const;   with one atom a row.
template <class T>
concept DispersionCorrection = PolicyOf<T, Slot::dispersion> &&
    requires(const T& correction, const Molecule& molecule) {
  { correction.energy(molecule) } -> std::same_as<double>;
};

}  // namespace oepdh
