#include "oepdh/support/detail/kernels/vector_lanes.hpp"

#include <algorithm>

namespace oepdh::detail {
namespace {

int lanes_of_processor() {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f")) return 8;
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return 4;
#endif
  return 2;
}

int& usable_lanes() {
  static int lanes = lanes_of_processor();
  return lanes;
}

}  // namespace

int vector_lanes() { return usable_lanes(); }

void limit_vector_lanes(int most) { usable_lanes() = std::min(usable_lanes(), most); }

}  // namespace oepdh::detail
