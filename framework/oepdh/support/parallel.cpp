#include "oepdh/support/parallel.hpp"

#include <omp.h>

#include <atomic>
#include <exception>

#include "oepdh/support/detail/platform/blas_library.hpp"

namespace oepdh {

void parallel_for(std::ptrdiff_t count, const std::function<void(std::ptrdiff_t, int)>& body) {
  detail::keep_blas_serial();
  // Inside a region of one thread, BLAS would start new threads for each of its calls.
  if (count == 1) return body(0, 0);
  std::exception_ptr failure;
  std::atomic<bool> failed = false;
#pragma omp parallel
  {
    detail::keep_blas_serial();
#pragma omp for schedule(dynamic) nowait
    for (std::ptrdiff_t index = 0; index < count; ++index) {
      if (failed) continue;
      try {
        body(index, omp_get_thread_num());
      } catch (...) {
        if (!failed.exchange(true)) failure = std::current_exception();
      }
    }
  }
  if (failure) std::rethrow_exception(failure);
}

SerialScope::SerialScope(bool active) {
  detail::keep_blas_serial();
  if (!active || omp_in_parallel() != 0) return;
  restore_ = omp_get_max_threads();
  omp_set_num_threads(1);
}

SerialScope::~SerialScope() {
  if (restore_ > 0) omp_set_num_threads(restore_);
}

}  // namespace oepdh
