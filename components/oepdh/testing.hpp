#pragma once

#include <cmath>
#include <iosfwd>
#include <string>
#include <vector>

#include "oepdh/pipeline/lowering.hpp"

/// Small ready systems and checks for testing one component, with any test framework.
namespace oepdh::testing {

// Each is made once, with rough orbitals that needed no SCF, and the mean field of BHandHLYP.

/// Water without symmetry in 6-31G: one spin channel.
const Context& water();
/// The NH2 radical in 6-31G: two channels.
const Context& radical();
/// Neon in cc-pVDZ: degenerate occupied and virtual levels.
const Context& neon();

/// dE/dh under a seeded random perturbation h·V of the Kohn–Sham matrix.
struct Slopes {
  double analytic = 0;  ///< From the term's derivative.
  double numeric = 0;   ///< From its energy.
  /// A symmetric V cannot see the unsymmetric part of a derivative, but the solver would.
  bool symmetric = true;

  /// Slopes that are both 0 prove nothing, and do not agree.
  [[nodiscard]] bool agree(double relative = 1e-6) const {
    return symmetric && std::abs(numeric) > 1e-9 &&
           std::abs(analytic - numeric) < relative * std::abs(numeric);
  }
};

Slopes finite_difference(const ModelTerm& term, const Context& context, unsigned seed = 1);

template <Term T>
Slopes finite_difference(const T& term, const Context& context = water(), unsigned seed = 1) {
  return finite_difference(lower_term(term), context, seed);
}

/// The same for the term's differentiate(), as the atoms move in a seeded random direction.
Slopes nuclear_finite_difference(const ModelTerm& term, const Context& context, unsigned seed = 1);

/// What check_term() found.
struct TermReport {
  std::vector<std::string> faults;   ///< Each says what to change.
  std::vector<std::string> skipped;  ///< The checks that the term gives no means for, and why.

  [[nodiscard]] bool passed() const { return faults.empty(); }
  explicit operator bool() const { return passed(); }
  /// The faults and the skipped checks, one a line.
  [[nodiscard]] std::string message() const;
};

std::ostream& operator<<(std::ostream& stream, const TermReport& report);

/// Checks all that a term gives against its own energy, on the three systems above:
///   - the derivative's shape and symmetry, and its slope against a finite difference;
///   - `expectation` against a change of the HOMO's and the LUMO's occupation;
///   - `respond` against a finite difference of the derivative;
///   - `differentiate` against moved atoms;
///   - one channel against two equal ones.
/// A term that is added after the SCF may give its energy alone. One that throws InputError for a
/// partly filled orbital has its `expectation` skipped.
TermReport check_term(const ModelTerm& term);

template <Term T>
TermReport check_term(const T& term) {
  return check_term(lower_term(term));
}

/// The first channel's response in the orbital basis: what a regularizer inverts.
Response response(const Context& context = water());

}  // namespace oepdh::testing
