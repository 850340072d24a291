#pragma once

#include <vector>

namespace oepdh {

struct Frequency {
  double omega;
  double weight;
};

/// A rule for ∫₀^∞ f(ω) dω, where f is even, falls as 1/ω² or faster, and is singular only at ±iΔ
/// with Δ from `lowest` to `highest`. Its relative error is about `tolerance`, and its size grows
/// with the logarithms of the range and of the tolerance.
std::vector<Frequency> frequency_quadrature(double lowest, double highest, double tolerance);

}  // namespace oepdh
