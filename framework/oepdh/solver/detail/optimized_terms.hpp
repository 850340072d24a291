#pragma once

#include "oepdh/pipeline/model.hpp"

// Terms of Treatment::optimized. They are evaluated on the semicanonical orbitals of the mean
// field, which makes their energy a function of the occupied space alone.
namespace oepdh::detail {

/// A term at weight 1. Its `by_density` is ∂E/∂D between occupied and virtual orbitals, and its
/// `by_core_hamiltonian` is ∂E/∂F.
Contribution optimized_contribution(const ModelTerm& term, const Context& context);

/// The weighted sum of those ∂E/∂F: the relaxed density less the determinant's.
SpinMatrices optimized_densities(const Model& model, const Context& context);

/// The term that gives that, and whose sketch does.
ModelTerm as_term_of_density(const ModelTerm& term);

}  // namespace oepdh::detail
