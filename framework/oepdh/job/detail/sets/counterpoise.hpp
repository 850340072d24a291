#pragma once

#include <string>
#include <vector>

#include "oepdh/io/benchmark_set.hpp"

namespace oepdh::detail {

/// Boys and Bernardi's correction, for each reaction between one molecule and its parts. Each part,
/// as it lies in the whole, is added in its own basis and taken away in that of the whole. Gives a
/// warning that names the reactions of another kind, which stay as they are.
std::vector<std::string> add_counterpoise(BenchmarkSet& set);

}  // namespace oepdh::detail
