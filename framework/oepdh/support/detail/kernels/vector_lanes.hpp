#pragma once

#include <type_traits>

// Compiles one function for more instructions than the build assumes.
#ifdef __x86_64__
#define OEPDH_TARGET(features) __attribute__((target(features)))
#else
#define OEPDH_TARGET(features)
#endif

namespace oepdh::detail {

/// The doubles in the widest vector that the kernels use: 2, 4 or 8.
int vector_lanes();

/// Ranks must round alike, so all take the width of the narrowest. Call it before any work.
void limit_vector_lanes(int most);

/// `count` numbers as one operand.
template <class Real, int count>
struct SimdOf {
  // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute from a dependent alias.
  typedef Real Type __attribute__((vector_size(count * sizeof(Real))));
};
template <class Real, int count>
using Simd = typename SimdOf<Real, count>::Type;

/// Adding this and taking it off again turns a float under 1e-13 into 0. Products of tiny floats
/// would be subnormal, which many processors are slow at.
inline constexpr float float_flush = 0x1p-20F;

template <class Real, class Scalar>
[[gnu::always_inline]] inline Real rounded_to(Scalar value) {
  if constexpr (std::is_same_v<Real, Scalar>) return value;
  return (static_cast<Real>(value) + float_flush) - float_flush;
}

}  // namespace oepdh::detail
