#pragma once

#include <cmath>

#include "oepdh/pipeline/concepts.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"

/// Each 1/x of the response's spectrum becomes (1 − exp(−x²/width²)) / x.
struct SoftCutoff {
  static constexpr oepdh::Slot slot = oepdh::Slot::regularizer;
  static constexpr std::string_view kind = "soft-cutoff";
  static constexpr std::string_view description = "Fades out the small eigenvalues of the response";
  static constexpr std::string_view citation = "An example of oepdh";

  BOOST_HANA_DEFINE_STRUCT(SoftCutoff, (double, width));

  SoftCutoff() : width(1e-6) {}

  void validate() const {
    if (width <= 0) throw oepdh::InputError("width must be positive");
  }

  [[nodiscard]] oepdh::PseudoInverse invert(const oepdh::Response& response) const {
    auto [values, vectors] = oepdh::diagonalise(response.matrix);
    for (double& x : values) x = x == 0 ? 0 : -std::expm1(-x * x / (width * width)) / x;
    return {oepdh::product_nt(vectors * values.asDiagonal(), vectors), values.size()};
  }
};
