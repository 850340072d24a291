#include "oepdh/support/detail/platform/blas_library.hpp"

#include <omp.h>

#include <algorithm>
#include <climits>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <string_view>

#include "oepdh/support/detail/kernels/vector_lanes.hpp"

// Each is null unless its library is loaded.
extern "C" {
// NOLINTBEGIN(readability-identifier-naming)
[[gnu::weak]] char* openblas_get_config();
[[gnu::weak]] char* openblas_get_corename();
[[gnu::weak]] int openblas_get_parallel();
[[gnu::weak]] int openblas_get_num_threads();
[[gnu::weak]] void openblas_set_num_threads(int count);
[[gnu::weak]] int MKL_Get_Max_Threads();
[[gnu::weak]] void MKL_Set_Num_Threads(int count);
[[gnu::weak]] std::int64_t bli_thread_get_num_threads();
[[gnu::weak]] void bli_thread_set_num_threads(std::int64_t count);
// NOLINTEND(readability-identifier-naming)
}

namespace oepdh::detail {
namespace {

enum OpenBlasThreads { no_threads, own_threads, openmp_threads };

// A Python process may hold several libraries, so these two reach all of them.
int own_blas_threads() {
  int most = 1;
  if (MKL_Get_Max_Threads != nullptr) most = std::max(most, MKL_Get_Max_Threads());
  if (openblas_get_num_threads != nullptr) most = std::max(most, openblas_get_num_threads());
  if (bli_thread_get_num_threads != nullptr)
    most = std::max(most, static_cast<int>(bli_thread_get_num_threads()));
  return most;
}

void set_own_blas_threads(int count) {
  const int ours = omp_get_max_threads();  // OpenBLAS's OpenMP build sets this too.
  if (MKL_Set_Num_Threads != nullptr) MKL_Set_Num_Threads(count);
  if (openblas_set_num_threads != nullptr) openblas_set_num_threads(count);
  if (bli_thread_set_num_threads != nullptr) bli_thread_set_num_threads(count);
  omp_set_num_threads(ours);
}

std::mutex blas_scopes_mutex;
int blas_scopes = 0;
int blas_threads_before = 1;

}  // namespace

bool blas_follows_openmp() {
  static const bool follows = MKL_Get_Max_Threads == nullptr && openblas_get_parallel != nullptr &&
                              openblas_get_parallel() == openmp_threads;
  return follows;
}

bool blas_fills_vectors() {
  static const int lanes = [] {
    const char* choice = std::getenv("OEPDH_PRODUCTS");
    if (choice != nullptr && std::string_view(choice) == "blas") return INT_MAX;
    if (MKL_Get_Max_Threads != nullptr || openblas_get_corename == nullptr) return INT_MAX;
    const std::string_view core = openblas_get_corename();
    if (core == "Haswell" || core == "Zen") return 4;
    return core == "Prescott" || core == "Katmai" || core == "Nehalem" ? 2 : INT_MAX;
  }();
  return lanes >= vector_lanes();
}

void keep_blas_serial() {
  if (!blas_follows_openmp() && own_blas_threads() > 1) set_own_blas_threads(1);
}

BlasThreadsScope::BlasThreadsScope() {
  const std::lock_guard lock(blas_scopes_mutex);
  if (blas_scopes++ == 0 && !blas_follows_openmp()) blas_threads_before = own_blas_threads();
  keep_blas_serial();
}

BlasThreadsScope::~BlasThreadsScope() {
  const std::lock_guard lock(blas_scopes_mutex);
  if (--blas_scopes == 0 && blas_threads_before > 1) set_own_blas_threads(blas_threads_before);
}

int most_blas_callers() {
  if (openblas_get_config == nullptr || openblas_get_parallel == nullptr) return INT_MAX;
  // That build may lack its locks, and would then give wrong products without a word.
  if (openblas_get_parallel() == no_threads) return 1;
  const char* stated = std::strstr(openblas_get_config(), "MAX_THREADS=");
  return stated ? std::max(1, static_cast<int>(std::strtol(stated + 12, nullptr, 10))) : 64;
}

std::size_t blas_buffer_bytes() {
  return openblas_get_config != nullptr ? std::size_t{136} << 20U : 0;
}

}  // namespace oepdh::detail
