#pragma once

#include <optional>
#include <string>

#include "oepdh/analysis/density.hpp"

namespace oepdh {

struct Gradient {
  Matrix values;  ///< dE/dR in Eh/bohr, with one atom a row.
  /// Why it is made of differences of energies; nothing if it is analytic.
  std::optional<std::string> why_numerical{};
  /// An analytic gradient has the relaxed density for free.
  std::optional<Density> density{};
  std::vector<std::string> warnings{};
};

/// Of Solution::energy.total: analytic where every policy states its part, and else by
/// numerical_gradient(). Throws ConvergenceError, and InputError where memory is too small.
Gradient nuclear_gradient(const Model& model, const System& system, const Solution& solution,
                          const SolveOptions& options = {});

/// By central differences, from six runs an atom that start from `solution`.
Gradient numerical_gradient(const Model& model, const System& system, const Solution& solution,
                            const SolveOptions& options = {});

/// The derivative of an OEP's energy by the external potential. In a finite potential basis it is
/// not the determinant's density. Throws InputError for a policy that does not state its part.
Density relaxed_oep_density(const Model& model, const System& system, const Solution& solution);

/// A term's gradient at weight 1 while the orbitals keep their levels, and their coefficients in a
/// basis that stays orthonormal. `model` is that of the context's mean field. For tests.
Matrix gradient_at_fixed_orbitals(const ModelTerm& term, const Model& model,
                                  const Context& context);

}  // namespace oepdh
