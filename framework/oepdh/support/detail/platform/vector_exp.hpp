#pragma once

#include <cmath>

// glibc has a vectorised exp, but declares it only under -ffast-math.
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
extern "C" double exp(double) noexcept __attribute__((simd("notinbranch"), const));
#endif
