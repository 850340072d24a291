#pragma once

#include "oepdh/solver/solve.hpp"

// Any numbers of electrons, as SolveOptions::electrons asks for.
namespace oepdh::detail {

/// The model whose terms take a fraction in full. Where the HOMO condition needs a term's ∂E/∂n, it
/// takes a difference of energies. That of a correlation term diverges for a spin without the
/// fraction, and counts as 0.
Model with_finite_fractions(Model model);

/// The dispersion energy on the straight line between its values at whole charges.
double dispersion_with(const Electrons& electrons, const Model& model, Molecule molecule);

/// Two channels with the options' electrons: their own start, if that has them.
Wavefunction start_with_electrons(const Model& model, const System& system, SolveOptions options);

/// What a user must be told of such a solution. A term that derives its own G may have assumed
/// whole occupations, so each is tested against its energy.
std::vector<std::string> warnings_about_fractions(const Model& model, const Context& context);

}  // namespace oepdh::detail
