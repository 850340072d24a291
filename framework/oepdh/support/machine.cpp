#include "oepdh/support/machine.hpp"

#include <omp.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "oepdh/support/detail/data_folders.hpp"
#include "oepdh/support/detail/platform/blas_library.hpp"
#include "oepdh/support/detail/platform/operating_system.hpp"
#include "oepdh/support/detail/process_limits.hpp"

namespace oepdh {
namespace {

// NOLINTNEXTLINE(cert-err58-cpp): it cannot throw.
const int threads_at_start = omp_get_max_threads();

/// With room for the stacks and a first heap.
std::size_t mapped_program_bytes() {
  return detail::mapped_code_bytes() + (std::size_t{32} << 20U);
}

rlim_t address_limit() {
  rlimit space{};
  rlimit data{};
  getrlimit(RLIMIT_AS, &space);
  getrlimit(RLIMIT_DATA, &data);
  return std::min(space.rlim_cur, data.rlim_cur);
}

}  // namespace

void set_thread_count(int count) {
  static const int most = detail::most_blas_callers();
  omp_set_num_threads(std::clamp(count, 1, most));
}

int thread_count() { return omp_get_max_threads(); }

std::size_t memory_limit() {
  return detail::within_memory_quota(
      static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE)));
}

void detail::use_default_threads() {
  set_thread_count(std::getenv("OMP_NUM_THREADS") ? thread_count() : within_quota(thread_count()));
}

void detail::prepare_heap() {
  if (address_limit() == RLIM_INFINITY) keep_heap();
}

std::optional<std::size_t> detail::address_space_left() {
  const rlim_t limit = address_limit();
  if (limit == RLIM_INFINITY) return std::nullopt;
  const std::size_t taken =
      mapped_program_bytes() +
      blas_buffer_bytes() * (threads_at_start + std::max(threads_at_start, thread_count()));
  return limit - std::min<std::size_t>(limit, taken);
}

// No library is set up yet, so this keeps to plain C.
void detail::refuse_tiny_address_space(int /*argc*/, char** /*argv*/, char** environment) {
  long threads = allowed_core_count();
  for (; *environment; ++environment) {
    if (std::strncmp(*environment, "OMP_NUM_THREADS=", 16) != 0) continue;
    if (const long stated = std::strtol(*environment + 16, nullptr, 10); stated > 0)
      threads = std::min(threads, stated);
  }
  const std::size_t needed = mapped_program_bytes() + blas_buffer_bytes() * threads;
  if (address_limit() >= needed) return;
  dprintf(
      STDERR_FILENO,
      "error: ulimit leaves %lu MB of memory, and the libraries need %zu MB just to start with %ld "
      "threads; "
      "raise ulimit -v, or set OMP_NUM_THREADS=1\n",
      static_cast<unsigned long>(address_limit() / 1000000), needed / 1000000, threads);
  _exit(2);
}

std::string data_directory() { return detail::data_folder(""); }

std::size_t peak_memory() { return detail::peak_resident_bytes(); }

}  // namespace oepdh
