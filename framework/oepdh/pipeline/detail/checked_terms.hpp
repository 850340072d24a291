#pragma once

#include "oepdh/pipeline/model.hpp"

namespace oepdh::detail {

/// ModelTerm::evaluate and expectation, which throw PolicyError for a faulty result.
Contribution checked_evaluate(const ModelTerm& term, const Context& context, Need need);
double checked_expectation(const ModelTerm& term, const Context& context, int channel, Level level);

}  // namespace oepdh::detail
