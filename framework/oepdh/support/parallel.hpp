#pragma once

#include <cstddef>
#include <functional>

// Compiles a hot loop for several instruction sets, chosen at load time, so binaries stay portable.
// A processor's name, such as arch=haswell, would match that one model alone.
#if defined(__x86_64__) && defined(__ELF__) && (__GNUC__ >= 12 || __clang_major__ >= 19)
#define OEPDH_VECTORISED __attribute__((target_clones("avx512f", "arch=x86-64-v3", "default")))
#elif defined(__x86_64__) && defined(__ELF__) && defined(__GNUC__) && !defined(__clang__)
#define OEPDH_VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define OEPDH_VECTORISED
#endif

namespace oepdh {

/// Runs body(index, thread) for each index under `count`, with thread < thread_count().
/// Indices go to threads as they come free. An exception is passed on to the caller.
void parallel_for(std::ptrdiff_t count, const std::function<void(std::ptrdiff_t, int)>& body);

/// Keeps BLAS and parallel loops on one thread while it lives.
class SerialScope {
 public:
  explicit SerialScope(bool active = true);
  ~SerialScope();
  SerialScope(const SerialScope&) = delete;
  SerialScope& operator=(const SerialScope&) = delete;

 private:
  int restore_ = 0;
};

}  // namespace oepdh
