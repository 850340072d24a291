#pragma once

#include "oepdh/integrals/detail/factorisation.hpp"
#include "oepdh/integrals/detail/shell_pairs.hpp"

namespace oepdh::detail {

/// Pivoted Cholesky factors of (μν|λσ), with no error above the threshold.
/// Up to `cache_bytes` of integrals are kept for later pivots.
Factorisation cholesky_factors(const ShellPairs& pairs, const TwoBody& kind, double threshold,
                               std::size_t cache_bytes, const Team& team = {});

}  // namespace oepdh::detail
