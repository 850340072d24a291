#pragma once

#include "oepdh/job/detail/records/set_records.hpp"

namespace oepdh::detail {

/// Tabulars for the package booktabs: the mean absolute errors, any fitted parameters, and each
/// set's errors.
std::string format_set_latex(const AssessmentRecord& assessment,
                             const std::optional<FitRecord>& fit);

}  // namespace oepdh::detail
