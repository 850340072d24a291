#pragma once

#include "oepdh/correlation/detail/pair_side.hpp"

namespace oepdh::detail {

/// Whether sum_by_laplace can stand in for sum_pairs: no exchanged integrals, plain denominators,
/// and a gap.
bool laplace_applies(const PairSide& left, const PairSide& right, const SecondOrder& variant,
                     SpinWeights weights);

/// Where it applies.
bool laplace_is_cheaper(const PairSide& left, const PairSide& right);

/// What sum_pairs gives and adds to the sides, with no amplitude formed and in N⁴ operations.
double sum_by_laplace(PairSide& left, PairSide& right, double weight);

/// Bytes beyond those of sum_pairs, for a system that is large enough to take this path.
double laplace_memory(const System& system, int channels);

}  // namespace oepdh::detail
