#pragma once

#include <string_view>

#include "oepdh/oep/response.hpp"

namespace oepdh::detail {

/// Σ_k value_k v_k v_kᵀ
Matrix from_spectrum(const MatrixView& vectors, const Vector& values);

/// Throws InputError unless the option is above 0.
void require_positive(std::string_view option, double value);

}  // namespace oepdh::detail
