#pragma once

#include <vector>

#include "oepdh/pipeline/model.hpp"

namespace oepdh::detail {

/// A point of a model density. `alpha` is (τ − τ_W) / τ_uniform of each spin.
struct ModelPoint {
  double rs = 1;
  double s = 0;
  double zeta = 0;
  double alpha = 1;
};

/// Energies per volume over that of exchange in the unpolarised uniform gas.
struct Enhancement {
  Vector exchange;
  Vector correlation;
};

/// Of the terms that have a value at a point: semilocal ones, local hybrids, and exact exchange,
/// which counts as that of the uniform gas. The model must have no [energy] formula.
Enhancement enhancement_factors(const Model& model, const std::vector<ModelPoint>& points);

/// Whether a term is among those.
inline bool has_pointwise_value(const ModelTerm& term) {
  return term.semilocal || term.local_hybrid || term.is_fock_exchange;
}

}  // namespace oepdh::detail
