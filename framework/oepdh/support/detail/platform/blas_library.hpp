#pragma once

#include <cstddef>

// What differs between BLAS libraries. It is found out at run time, for conda and Debian let users
// exchange the library under a finished program.
namespace oepdh::detail {

/// Whether BLAS runs on OpenMP's threads, and serially inside a parallel loop, as OpenBLAS's OpenMP
/// build does. The threads of any other would compete with ours, so blas.cpp divides the work.
bool blas_follows_openmp();

/// False where OpenBLAS runs the kernels of an older processor than this one, as Debian 12's does
/// on those made since. OEPDH_PRODUCTS=blas makes it true.
bool blas_fills_vectors();
/// Keeps any other to one thread. BLIS holds that setting by thread, so each of them calls this.
void keep_blas_serial();

/// Gives the library its own thread count back once the last of these ends, for NumPy may share it.
class BlasThreadsScope {
 public:
  BlasThreadsScope();
  ~BlasThreadsScope();
  BlasThreadsScope(const BlasThreadsScope&) = delete;
  BlasThreadsScope& operator=(const BlasThreadsScope&) = delete;
};

/// How many threads may call it at once.
int most_blas_callers();
/// The address space that it maps for each thread as it loads, and again for each that calls it.
std::size_t blas_buffer_bytes();

}  // namespace oepdh::detail
