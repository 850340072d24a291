#pragma once

#include "oepdh/correlation/detail/pair_side.hpp"

namespace oepdh::detail {

/// Σ T̃_iajb (ia|jb) with ia on the left and jb on the right, which may be one object. Amplitudes
/// exist for one pair of batches at a time, and add to the sums of both sides.
double sum_pairs(PairSide& left, PairSide& right, const SecondOrder& variant, SpinWeights weights);

}  // namespace oepdh::detail
